import { readFileSync } from 'node:fs';
import { readOutput } from './reading.js';

/** Runs of real tools, by their names, each with its `command`, `code` and `output`. */
export const recorded = (file) =>
  JSON.parse(readFileSync(new URL(`samples/tools/${file}.json`, import.meta.url), 'utf8'));

/** `edit` changes the text, as another commit or another version would. */
export function readRecorded(file, name, edit = (text) => text) {
  const { output, code } = recorded(file)[name];
  return readOutput(
    output.map(([stream, text]) => [stream, edit(text)]),
    { code, complaints: true },
  );
}
