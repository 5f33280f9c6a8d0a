import { existsSync, readFileSync } from 'node:fs';

// The runner does not let a step set these.
const NOT_EXPORTABLE = /^(NODE_OPTIONS|GITHUB_(OUTPUT|ENV|PATH|STATE|STEP_SUMMARY|WORKSPACE))$/i;

/** What a step hands on to later steps. */
export interface Exports {
  variables: Record<string, string>;
  /** For the PATH. The last comes first. */
  folders: readonly string[];
}

/** Windows PowerShell writes UTF-16, or UTF-8 with a byte order mark. */
export function readCommandFile(path: string): string {
  const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return bytes
    .toString(isUtf16 ? 'utf16le' : 'utf8')
    .replaceAll('\ufeff', '')
    .replaceAll('\0', '');
}

/** Reads `NAME=value`, and `NAME<<END` with the lines up to `END`. */
export function parseEnvFile(text: string): Record<string, string> {
  const lines = text.split(/\r?\n/);
  const variables = new Map<string, string>();
  for (let at = 0; at < lines.length; at++) {
    const [, name, sign, rest = ''] = /^([^=]+?)(=|<<)(.*)$/s.exec(lines[at]!) ?? [];
    if (name === undefined) continue;
    const end = sign === '=' ? at : lines.indexOf(rest, at + 1);
    if (end < 0) break;
    if (!NOT_EXPORTABLE.test(name)) variables.set(name, sign === '=' ? rest : lines.slice(at + 1, end).join('\n'));
    at = end;
  }
  return Object.fromEntries(variables);
}

export function withExports(
  env: NodeJS.ProcessEnv,
  { variables, folders }: Exports,
  platform: NodeJS.Platform,
): NodeJS.ProcessEnv {
  const result = { ...env };
  // On Windows, Path and PATH are one variable.
  const spelling = (name: string) =>
    (platform === 'win32' && Object.keys(result).find((key) => key.toUpperCase() === name.toUpperCase())) || name;
  for (const [name, value] of Object.entries(variables)) result[spelling(name)] = value;
  const added = [...new Set(folders.filter(Boolean).reverse())];
  const path = spelling('PATH');
  if (added.length > 0) result[path] = [...added, result[path]].filter(Boolean).join(platform === 'win32' ? ';' : ':');
  return result;
}
