import { posix } from 'node:path';
import type { Hold, InstalledPackage, Target } from '../install.ts';
import { parseJson } from '../locks/npm.ts';

type Sections = Record<string, Record<string, unknown>>;

const specifierIn = (name: string) => new RegExp(`(?<=[ "'])${name.replaceAll('.', '\\.')}@[^\\s"';&|)]+`, 'g');

/** What it takes to keep a package of `set` at `from` in place of `to`. */
export function holdsFor(
  { name, from, to }: { name: string; from: string; to: string },
  set: readonly InstalledPackage[],
  { client, setup }: { client: Target['client']; setup: string },
): Hold[] {
  if (client !== 'npm') return [{ name, at: from }];
  const versions = set.filter((installed) => installed.name === name);
  const override = { name, at: from, ...(versions.length > 1 && { insteadOf: to }) };
  const direct = versions.find(({ version }) => version === to)?.direct;
  // npm refuses an override that disagrees with what the project itself asks for.
  const askedIn = specifierIn(name).test(setup) ? 'setup' : direct === true ? undefined : direct;
  if (askedIn === undefined) return [override];
  const isAlsoIndirect = askedIn !== 'setup' && set.some(({ needs }) => needs.includes(name));
  return [{ ...override, askedIn }, ...(isAlsoIndirect ? [override] : [])];
}

function sectionsFor(holds: readonly Hold[]): Sections {
  const sections: Sections = {};
  for (const { name, at, insteadOf, askedIn = 'overrides' } of holds) {
    const key = insteadOf && askedIn === 'overrides' ? `${name}@${insteadOf}` : name;
    if (askedIn !== 'setup') (sections[askedIn] ??= {})[key] = at;
  }
  return sections;
}

export function heldInPackageJson(text: string, holds: readonly Hold[]): string {
  const manifest = parseJson(text) as Sections;
  // Of two overrides that match, npm takes the first.
  for (const [field, pins] of Object.entries(sectionsFor(holds)))
    manifest[field] = { ...pins, ...manifest[field], ...pins };
  return JSON.stringify(manifest, null, 2);
}

export const heldInScript = (setup: string, holds: readonly Hold[]): string =>
  holds
    .filter(({ askedIn }) => askedIn === 'setup')
    .reduce((script, { name, at }) => script.replace(specifierIn(name), `${name}@${at}`), setup);

export const constraints = (holds: readonly Hold[]): string[] => holds.map(({ name, at }) => `${name}==${at}`);

export function heldInPyproject(text: string, holds: readonly Hold[]): string {
  const items = constraints(holds)
    .map((constraint) => `"${constraint}"`)
    .join(', ');
  const [list, table] = [/^constraint-dependencies\s*=\s*\[/m, /^\[tool\.uv\].*/m];
  if (list.test(text)) return text.replace(list, `$&${items}, `);
  const line = `constraint-dependencies = [${items}]`;
  return table.test(text) ? text.replace(table, `$&\n${line}`) : `${text}\n[tool.uv]\n${line}\n`;
}

/** The same holds, for a person to paste. */
export function pinFor(
  holds: readonly Hold[],
  { client, folder }: Target,
  setup: string,
): { file: string; text: string } {
  const at = (name: string) => posix.join(folder, name);
  const inSetup = holds.find(({ askedIn }) => askedIn === 'setup');
  if (inSetup) return { file: 'setup', text: `npm install ${inSetup.name}@${inSetup.at}` };
  if (client === 'npm') return { file: at('package.json'), text: JSON.stringify(sectionsFor(holds), null, 2) };
  if (client === 'uv') return { file: at('pyproject.toml'), text: heldInPyproject('', holds).trim() };
  const listed = /(?:-[rc] ?|--(?:requirement|constraint)s?[= ])["']?([\w./-]+\.(?:txt|in))/.exec(setup)?.[1];
  const text = constraints(holds).join('\n');
  return listed
    ? { file: at(listed), text }
    : { file: at('constraints.txt'), text: `# Install with -c constraints.txt\n${text}` };
}
