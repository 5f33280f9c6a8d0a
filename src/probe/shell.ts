import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { split } from 'shlex';
import which from 'which';
import { quoted, UserError } from '../errors.ts';

export interface Shell {
  program: string;
  /** One of them holds {0}, for the script's file. */
  args: string[];
}

const POWERSHELL = ['-command', ". '{0}'"];

// The runner's own flags, so that a line gives the verdict that it gave in the failed step.
const KNOWN_SHELLS: Record<string, string[]> = {
  bash: ['--noprofile', '--norc', '-e', '-o', 'pipefail', '{0}'],
  sh: ['-e', '{0}'],
  python: ['{0}'],
  pwsh: POWERSHELL,
  powershell: POWERSHELL,
  cmd: ['/D', '/E:ON', '/V:OFF', '/S', '/C', 'CALL', '{0}'],
};

const EXTENSIONS: Record<string, string> = {
  bash: '.sh',
  sh: '.sh',
  python: '.py',
  pwsh: '.ps1',
  powershell: '.ps1',
  cmd: '.cmd',
};

const locate = (program: string) => which.sync(program, { nothrow: true }) ?? undefined;

export function chooseShell(wanted: string | undefined): Shell {
  if (wanted === undefined) {
    if (process.platform === 'win32') return chooseShell(locate('pwsh') ? 'pwsh' : 'powershell');
    // Unlike `shell: bash`, the default has no pipefail.
    return { program: locate('bash') ?? 'sh', args: ['-e', '{0}'] };
  }
  const name = wanted.toLowerCase();
  const [command = '', ...args] = Object.hasOwn(KNOWN_SHELLS, name) ? [name, ...KNOWN_SHELLS[name]!] : words(wanted);
  if (!args.some((arg) => arg.includes('{0}'))) {
    const names = Object.keys(KNOWN_SHELLS).join(', ');
    throw new UserError(
      `shell: ${quoted(wanted)} is not known. Use one of ${names}, or a command with {0}, such as "perl {0}".`,
    );
  }
  const program = locate(command);
  if (!program) throw new UserError(`shell: ${quoted(command)} was not found. Install it, or choose another shell.`);
  return { program, args };
}

function words(command: string): string[] {
  try {
    return split(command);
  } catch {
    return [];
  }
}

/** Writes a script to `stem` plus the shell's extension, and gives the command that runs it. */
export function writeScript({ program, args }: Shell, script: string, stem: string): Shell {
  const extension =
    EXTENSIONS[
      basename(program)
        .toLowerCase()
        .replace(/\.exe$/, '')
    ] ?? '';
  const wrapped: Record<string, string> = {
    '.ps1': `$ErrorActionPreference = 'Stop'\n${script}\nif (Test-Path variable:LASTEXITCODE) { exit $LASTEXITCODE }`,
    '.cmd': `@echo off\n${script}`.replaceAll('\n', '\r\n'),
  };
  const file = stem + extension;
  writeFileSync(file, `${wrapped[extension] ?? script}\n`, { mode: 0o600 });
  return { program, args: args.map((arg) => arg.replaceAll('{0}', () => file)) };
}
