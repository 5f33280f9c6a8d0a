import { expect } from 'vitest';
import { LineReader } from '../../src/probe/output/lines.ts';
import { OutputDigest } from '../../src/probe/output/digest.ts';
import { clearlyDiffer } from '../../src/probe/output/similarity.ts';
import { cleanEnv, newFolder, writeFiles } from './folders.js';
import { start } from './process.js';

export function digest(output) {
  const reading = new OutputDigest({ redact: (text) => text }, () => {});
  const reader = new LineReader(reading.read);
  // In small pieces, as a pipe may deliver it.
  for (let at = 0, bytes = Buffer.from(output); at < bytes.length; at += 50) reader.write(bytes.subarray(at, at + 50));
  reader.end();
  return reading.finish({ failed: true });
}
export const differ = (one, other) => clearlyDiffer(digest(one).signature, digest(other).signature);

/** Runs a real tool on the hunted failure, on it and another, on the other alone, and on a file that cannot load. */
export async function expectToTellFailuresApart({ command, files, shows }) {
  const outputOf = async (state) => {
    const cwd = newFolder();
    writeFiles(cwd, files(state));
    const [program, ...args] = command();
    const { code, stdout, stderr } = await start(program, args, {
      cwd,
      env: { ...cleanEnv(), HOME: process.env.HOME, FORCE_COLOR: '1' },
    });
    expect(code).toBe(1);
    return stdout + stderr;
  };
  const states = [{ sum: 4 }, { sum: 5, sort: 2, above: '\n\n' }, { sort: 2 }, { above: ') broken (' }];
  const [hunted, movedAndJoined, other, unloadable] = await Promise.all(states.map(outputOf));
  expect([movedAndJoined, other, unloadable].map((output) => differ(output, hunted))).toEqual([false, true, true]);
  expect(digest(hunted).excerpt.split('\n').slice(0, 12).join('\n')).toContain(shows);
  expect(digest(hunted).excerpt).not.toContain('\u001b');
}
