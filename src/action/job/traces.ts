import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from '../../git/git.ts';
import type { Traces } from '../../job/traces.ts';
import { parseEnvFile, readCommandFile } from '../../probe/script/exports.ts';
import { attempt, statOf } from '../../workspace/files.ts';
import { filesWrittenIn } from '../../workspace/job-files.ts';

const SCRIPT = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?:\.\w+)?$/;
const LARGEST = 1024 ** 2;
// What the runner puts around a script for PowerShell and cmd.
const WRAPPING =
  /^(?:\$ErrorActionPreference = 'stop'|@echo off)\r?\n|\r?\nif \(\(Test-Path -LiteralPath variable:.*\s*$/gi;

function filesIn(folder: string, pattern: RegExp) {
  const names = (attempt(() => readdirSync(folder)) ?? []).filter((name) => pattern.test(name));
  const files = names.flatMap((name) => {
    const stat = statOf(join(folder, name));
    const text =
      stat?.isFile() && stat.size <= LARGEST ? attempt(() => readCommandFile(join(folder, name))) : undefined;
    return text === undefined ? [] : { time: stat!.mtimeMs, born: stat!.birthtimeMs, text };
  });
  return files.sort((a, b) => a.time - b.time);
}

/** What the job's steps have left on the runner. `git` is absent where the files that they wrote do not matter. */
export async function readTraces(git: Git | undefined, temporary = process.env.RUNNER_TEMP ?? ''): Promise<Traces> {
  const commands = (kind: string) => filesIn(join(temporary, '_runner_file_commands'), new RegExp(`^${kind}_`));
  const valuesIn = (kind: string) => commands(kind).map(({ time, text }) => ({ time, values: parseEnvFile(text) }));
  return {
    scripts: filesIn(temporary, SCRIPT).map(({ time, text }) => ({ time, text: text.replace(WRAPPING, '') })),
    outputs: valuesIn('set_output'),
    exports: valuesIn('set_env'),
    paths: commands('add_path').map(({ time, text }) => ({ time, folders: text.split(/\r?\n/).filter(Boolean) })),
    beginnings: commands('set_output').flatMap(({ time, born, text }) => (text === '' ? time : born || [])),
    written: (await (git && filesWrittenIn(git))?.catch(() => undefined)) ?? [],
  };
}
