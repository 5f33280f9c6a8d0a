import { LineReader } from '../../src/probe/output/lines.ts';
import { ResultsReader } from '../../src/runners/reading/output.ts';
import { lookUp } from '../../src/runners/results/look-up.ts';
import { resultsSchema } from '../../src/runners/results/schema.ts';

export const ROOT = '/home/dev/shop';

/** Reads output as a stage does. `output` is a text, or pairs of a stream and a text. */
export function readOutput(output, { code = 1, complaints = false, root = ROOT, redact = (text) => text } = {}) {
  const reader = new ResultsReader({ root, directory: root }, redact);
  const lineReader = (stream) => new LineReader((text, continued) => continued || reader.read(text, stream));
  const streams = { stdout: lineReader('stdout'), stderr: lineReader('stderr') };
  for (const [stream, text] of typeof output === 'string' ? [['stdout', output]] : output)
    streams[stream].write(Buffer.from(text));
  for (const stream of Object.values(streams)) stream.end();
  const tests = reader.finish({ failed: code !== 0 });
  const results = complaints ? reader.withComplaints(tests, { failed: code !== 0 }) : tests;
  return results && resultsSchema.parse(results);
}

export const namesOf = (results) => results.failed.map(({ name }) => name);
export const statusOf = (results, test) => lookUp(results, test).status;
