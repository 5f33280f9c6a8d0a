import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { launch } from '../../src/git/launcher.ts';
import { isRunning, until } from '../support/process.js';

const env = (more) => ({ PATH: process.env.PATH, ...more });
const textOf = async (...call) => (await launch(...call))?.toString();
const shellOf = (environment) => textOf(['sh', '-c', 'printf %s $PPID'], environment);

describe.skipIf(process.platform === 'win32')('a program that is started from the open shell', () => {
  it('gets every word as it is', async () => {
    const unit = fc.constantFrom(...'a -\'"`$\\;&|<>(){}*?!#~=%\n\r\té€', '$(id)', "''");
    const words = fc.sample(fc.string({ unit }), { seed: 1, numRuns: 500 });
    expect(await textOf(['printf', '%s\\0', ...words], env())).toBe(`${words.join('\0')}\0`);
  });

  it('gives all of its own output, while others run', async () => {
    const sizes = [0, 1, 65_535, 65_536, 1_000_000];
    const outputs = await Promise.all(sizes.map((size) => launch(['head', '-c', `${size}`, '/dev/zero'], env())));
    expect(outputs.map(({ length }) => length)).toEqual(sizes);
  });

  it('has the environment that it was given, and no input', async () => {
    const read = (TOKEN) => textOf(['sh', '-c', 'cat; printf %s "$TOKEN"'], env({ TOKEN }));
    expect([await read('one'), await read('other'), await read('one')]).toEqual(['one', 'other', 'one']);
  });

  it.each([[['sh', '-c', 'echo half; exit 3']], [['no-such-program']], [['echo', 'a\0b']]])(
    'gives nothing for %j, and the next one works',
    async (command) => {
      expect([await launch(command, env()), await textOf(['echo', 'next'], env())]).toEqual([undefined, 'next\n']);
    },
  );

  it('is not waited for after a cancellation', async () => {
    const endless = ['sh', '-c', 'while echo; do sleep 0.05; done'];
    expect(await launch(endless, env(), AbortSignal.timeout(50))).toBeUndefined();
  });

  it('shares that shell with the next, until something such as Ctrl-C ends it', async () => {
    const own = env({ CASE: 'ended' });
    const first = await shellOf(own);
    expect(await shellOf(own)).toBe(first);
    process.kill(Number(first), 'SIGKILL');
    await until(() => !isRunning(first));
    const later = [await shellOf(own), await shellOf(own)];
    expect(later).not.toContain(first);
    expect(later[1]).toMatch(/^\d+$/);
  });
});
