import { writeFileSync } from 'node:fs';
import { win32 } from 'node:path';
import { split } from 'shlex';
import which from 'which';
import { quoted, UserError } from '../../errors.ts';

export interface Shell {
  program: string;
  /** One of them holds {0}, for the script's file. */
  args: string[];
}

// The runner's own `-command ". '{0}'"` turns every failing exit code into 1, and we need to tell 125 from the rest.
const POWERSHELL = ['-File', '{0}'];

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

export interface Host {
  platform: NodeJS.Platform;
  locate: (program: string) => string | undefined;
}

const THIS_HOST: Host = {
  platform: process.platform,
  locate: (program) => which.sync(program, { nothrow: true }) ?? undefined,
};

export function chooseShell(wanted: string | undefined, host = THIS_HOST): Shell {
  const { platform, locate } = host;
  if (wanted === undefined) {
    if (platform === 'win32') return chooseShell(locate('pwsh') ? 'pwsh' : 'powershell', host);
    // Unlike `shell: bash`, the default has no pipefail.
    return { program: locate('bash') ?? 'sh', args: ['-e', '{0}'] };
  }
  const name = wanted.toLowerCase();
  const [command = '', ...args] = Object.hasOwn(KNOWN_SHELLS, name)
    ? [name, ...KNOWN_SHELLS[name]!]
    : words(wanted, platform);
  if (!args.some((arg) => arg.includes('{0}'))) {
    const names = Object.keys(KNOWN_SHELLS).join(', ');
    throw new UserError(
      `shell: ${quoted(wanted)} is not known. Use one of ${names}, or a command with {0}, such as "perl {0}".`,
    );
  }
  const program = locate(command);
  if (!program) throw new UserError(`shell: ${quoted(command)} was not found. Install it, or choose another shell.`);
  const dotSources = /^-c(ommand)? [.&] ['"]?\{0\}['"]?$/i.test(args.slice(-2).join(' '));
  return {
    program,
    args: extensionFor(program) === '.ps1' && dotSources ? [...args.slice(0, -2), ...POWERSHELL] : args,
  };
}

function words(command: string, platform: NodeJS.Platform): string[] {
  // On Windows a back-slash separates folders and escapes nothing, and only double quotes group.
  if (platform === 'win32')
    return (command.match(/(?:"[^"]*"|[^\s"])+/g) ?? []).map((word) => word.replaceAll('"', ''));
  try {
    return split(command);
  } catch {
    return [];
  }
}

// Windows' rules accept both kinds of slash.
const extensionFor = (program: string): string => EXTENSIONS[win32.basename(program.toLowerCase(), '.exe')] ?? '';

/** Writes a script to `stem` plus the shell's extension, and gives the command that runs it. */
export function writeScript({ program, args }: Shell, script: string, stem: string): Shell {
  const extension = extensionFor(program);
  const wrapped: Record<string, string> = {
    // Without a byte order mark, Windows PowerShell does not read the file as UTF-8.
    '.ps1': `\ufeff$ErrorActionPreference = 'Stop'\n${script}\nif (Test-Path variable:LASTEXITCODE) { exit $LASTEXITCODE }`,
    '.cmd': `@echo off\n${script}`.replace(/\r?\n/g, '\r\n'),
  };
  const file = stem + extension;
  writeFileSync(file, `${wrapped[extension] ?? script}\n`, { mode: 0o600 });
  return { program, args: args.map((arg) => arg.replaceAll('{0}', () => file)) };
}
