import type { Writer } from '../junit/writer.ts';

export const googletestWriter: Writer = {
  name: 'googletest',
  mayPrintTests: true,
  // Given a folder, each binary writes a file of its own.
  ask: (folder, { GTEST_OUTPUT: own }) => ({ GTEST_OUTPUT: own ?? `xml:${folder}/` }),
};
