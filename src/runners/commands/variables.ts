import { quote } from 'shlex';
import { splitScript } from './shell-words.ts';

export const isPosix = (shell: string): boolean => /^(?:ba|da|z|k|a)?sh$/.test(shell);

export interface Variable {
  name: string;
  value: string;
  /** The value goes after one that the user has, which is not shown. */
  isAdded?: boolean;
}

const powerShellText = (text: string) => `'${text.replace(/['‘’‚‛]/g, '$&$&')}'`;

/** The script with its variables, as one would type it into that shell. */
export function withVariables(script: string, variables: readonly Variable[], shell: string): string {
  if (variables.length === 0) return script;
  if (/^(?:pwsh|powershell)$/.test(shell)) {
    const lines = variables.map(
      ({ name, value, isAdded }) =>
        `$env:${name} ${isAdded ? '+=' : '='} ${powerShellText(isAdded ? ` ${value}` : value)}`,
    );
    return [...lines, script].join('\n');
  }
  if (shell === 'cmd') {
    // cmd cannot quote these.
    if (variables.some(({ value }) => /["%\n]/.test(value))) return script;
    return [
      ...variables.map(({ name, value, isAdded }) => `set "${name}=${isAdded ? `%${name}% ` : ''}${value}"`),
      script,
    ].join('\n');
  }
  if (!isPosix(shell)) return script;
  const words = variables
    .map(({ name, value, isAdded }) => `${name}=${isAdded ? `"$${name} "` : ''}${quote(value)}`)
    .join(' ');
  // A variable in front of a command is not set yet when that command's own words are expanded.
  const isOneCommand = /^[^$`;&|(){}\n#]+$/.test(script.trim());
  return isOneCommand ? `${words} ${script.trim()}` : `export ${words}\n${script}`;
}

/** A script that sets the variable itself would lose the value from outside, so it is added there too. */
export function addToAssignments(script: string, { name, value }: Variable): string {
  const words = (splitScript(script) ?? []).flatMap((piece) => (Array.isArray(piece) ? piece : []));
  const assignments = words.filter(
    ({ raw }) => raw.startsWith(`${name}=`) && !new RegExp(`\\$\\{?${name}\\b`).test(raw),
  );
  return assignments.reduceRight((text, { end }) => text.slice(0, end) + quote(` ${value}`) + text.slice(end), script);
}
