import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { PROJECT, shared } from './folders.js';
import { ACTION } from './runner.js';

export const checker = () => createRequire(import.meta.url)(shared('checker.cjs'));

const READERS_OWN =
  'on: workflow_call\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps:\n      - run: npm test\n';

/** An example may call a workflow of the reader's own, which is not among ours. */
function workflowAt({ owner, path }) {
  const file = join(PROJECT, path);
  return owner === undefined && !existsSync(file) ? READERS_OWN : readFileSync(file, 'utf8');
}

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
          content: workflowAt(reference),
        }),
      },
    },
  );
  // Nothing is fetched, so it cannot know the actions of others.
  return diagnostics
    .map(({ message }) => message)
    .filter((message) => !/^Unable to resolve action `(actions|mamba-org)\//.test(message));
}
