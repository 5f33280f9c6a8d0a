import type { Writer } from '../junit/writer.ts';

export const gotestsumWriter: Writer = {
  name: 'gotestsum',
  mayPrintTests: true,
  ask: (folder, { GOTESTSUM_JUNITFILE: own }) => ({ GOTESTSUM_JUNITFILE: own ?? `${folder}/report.xml` }),
};
