import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { PROJECT, shared } from './folders.js';
import { ACTION } from './runner.js';

export const checker = () => createRequire(import.meta.url)(shared('checker.cjs'));

/** What GitHub's own checker finds wrong with a workflow or an action.yml, with our inputs and outputs known to it. */
export async function problemsIn(text, path = '.github/workflows/example.yml') {
  // It looks at the inputs of other repositories' actions only.
  const published = text.replace(/uses: \.\/(\.firstbad)?$/gm, 'uses: OWNER/firstbad@v1');
  // It remembers a document by its address, so each gets a new one.
  const diagnostics = await checker().validate(
    TextDocument.create(`file:///${randomUUID()}/${path}`, 'yaml', 1, published),
    {
      actionsMetadataProvider: { fetchActionMetadata: async ({ owner }) => (owner === 'OWNER' ? ACTION : undefined) },
      fileProvider: {
        getFileContent: async (reference) => ({
          name: reference.path,
          content: readFileSync(join(PROJECT, reference.path), 'utf8'),
        }),
      },
    },
  );
  // Nothing is fetched, so it cannot know the actions of others.
  return diagnostics
    .map(({ message }) => message)
    .filter((message) => !message.startsWith('Unable to resolve action `actions/'));
}
