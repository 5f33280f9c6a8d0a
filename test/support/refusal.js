import { join } from 'node:path';
import { expect } from 'vitest';
import { readArguments } from '../../src/cli/arguments.ts';
import { UserError } from '../../src/errors.ts';
import { hunt } from '../../src/hunt/hunt.ts';
import { flagsOf } from './cli.js';
import { cleanEnv } from './folders.js';

/** Starts a hunt in this process, and gives the one line with which it is refused before anything is run or said. */
export async function refusalOf(repository, given = {}) {
  const directory = join(repository.path, given['working-directory'] ?? '');
  const flags = flagsOf(repository, { run: 'true', good: 0, ...given, 'working-directory': directory });
  const said = [];
  const note = (message) => said.push(message);
  const start = async () =>
    hunt({
      options: readArguments(flags).options,
      name: 'refused',
      signal: new AbortController().signal,
      observer: { info: note, warn: note, startRun: note },
      redact: (text) => text,
      git: { env: cleanEnv() },
    });
  const error = await start().catch((error) => error);
  expect(error).toBeInstanceOf(UserError);
  expect(said).toEqual([]);
  expect(error.message).not.toContain('\n');
  return error.message;
}
