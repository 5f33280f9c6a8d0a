import * as z from 'zod';
import { programOf } from '../../runners/commands/launchers.ts';
import { locate, readAt, type Place } from '../files.ts';
import { effectOfName, type Effect } from './known-commands.ts';
import { effectsOfProgram } from './programs.ts';
import type { Command } from './split.ts';

/** A script or a target of the project's own that a command calls. */
export interface Task {
  /** What its name says. */
  effect: Effect;
  /** The name is a convention of its tool, as `npm run build` and `make all` are. */
  isConventional: boolean;
  /** What it runs, where that is shell text that could be read. */
  body?: { script: string; folder: string | undefined };
}

const MAKE = /^(?:g?make|mingw32-make|ninja)$/;
const TASK_RUNNERS =
  /^(?:rake|rails|just|task|mage|invoke|gulp|grunt|turbo|nx|lerna|composer|sbt|ant|lein|mix|run-[sp]|npm-run-all|poe)$/;
const JVM = /^(?:mvnw?|gradlew?)(?:\.bat)?$/;
const INTERPRETERS =
  /^(?:(?:ba|z|da)?sh|source|\.|node|tsx|ts-node|python[\d.]*|ruby|perl|php|pwsh|powershell|Rscript|julia)$/;
const VALUED =
  /^(?:-[Cfjlpx]|-pl|-rf|--(?:dir|cwd|prefix|filter|workspace|directory|file|projects|settings|exclude-task|tests|scope))$|^-[sTPFw]$/;

const optionValue = (words: readonly string[], option: RegExp) =>
  words.find((_, at) => option.test(words[at - 1] ?? ''));

/** The words that are neither options nor their values nor variables. */
function operandsOf(words: readonly string[], valued = VALUED): string[] {
  const own = words.slice(1, words.includes('--') ? words.indexOf('--') : undefined);
  const isValue = (word: string, before = '') => valued.test(before) && (before !== '-j' || /^[\d$]/.test(word));
  return own.filter((word, at) => !/^[-/]|=|^\$|^\d+$/.test(word) && !isValue(word, own[at - 1]));
}

const packageSchema = z.object({ scripts: z.record(z.string(), z.string()) });

/** The text of those of these scripts that package.json has. */
export function packageScripts(place: Place, names: readonly string[]): string | undefined {
  try {
    const { scripts } = packageSchema.parse(JSON.parse(readAt(place, 'package.json') ?? ''));
    return names.flatMap((name) => (Object.hasOwn(scripts, name) ? scripts[name]! : [])).join('\n') || undefined;
  } catch {
    return undefined;
  }
}

function packageTask({ words }: Command, place: Place): Task[] {
  const operands = operandsOf(words, /^(?:-[CFw]|--(?:dir|cwd|prefix|filter|workspace))$/);
  const [name] = operands
    .slice(operands[0] === 'workspace' ? 2 : 0)
    .filter((word) => !/^(?:run|run-script|workspaces|foreach)$/.test(word));
  if (name === undefined) return [];
  const folder = locate(place, optionValue(words, /^(?:-C|--(?:dir|cwd|prefix))$/) ?? '.');
  const script = packageScripts({ ...place, folder }, [`pre${name}`, name, `post${name}`]);
  const effect = name === 't' ? 'check' : effectOfName(name);
  return [{ effect, isConventional: true, body: script === undefined ? undefined : { script, folder } }];
}

/** The recipes of a target and of all that it depends on. */
function recipeOf(makefile: string, target: string | undefined, seen = new Set<string>()): string | undefined {
  const rules = [
    ...makefile.replaceAll('\\\n', ' ').matchAll(/^([^\s:=#.][^:=#\n]*):(?!:?=)([^\n#]*).*\n?((?:\t.*\n?|\n)*)/gm),
  ];
  const own =
    target === undefined ? rules.slice(0, 1) : rules.filter(([, names]) => names!.split(/\s+/).includes(target));
  if (own.length === 0) return undefined;
  return own
    .flatMap(([, , needs, recipe]) => [
      ...needs!.split(/\s+/).map((need) => (need && !seen.has(need) ? recipeOf(makefile, need, seen.add(need)) : '')),
      recipe!
        .replace(/^\t[@+-]*/gm, '')
        .replace(/\$[({]MAKE[)}]/g, 'make')
        .replace(/\$\((\w+)\)/g, '$${$1}')
        .replaceAll('$$', '$'),
    ])
    .join('\n');
}

function makeTasks({ words }: Command, place: Place): Task[] {
  const folder = locate(place, optionValue(words, /^(?:-C|--directory)$/) ?? '.');
  const names = [optionValue(words, /^-f$/) ?? ['GNUmakefile', 'makefile', 'Makefile']].flat();
  const makefile = names.map((name) => readAt({ ...place, folder }, name)).find((text) => text !== undefined);
  const targets = operandsOf(words, /^(?:-[Cfjl]|--directory)$/);
  return (targets.length > 0 ? targets : [undefined]).map((target) => {
    const script = makefile === undefined ? undefined : recipeOf(makefile, target);
    const builds =
      target === undefined ||
      /^(?:all(?:[-_].*)?|install|clean|debug|release|lib\w*|shared|static|examples|programs)$|[./]/.test(target);
    const named = builds ? 'build' : effectOfName(target);
    // A Makefile that is not checked in was generated, and its targets are things to compile.
    const isGenerated = makefile === undefined && place.files.tracked !== undefined;
    const effect = named === 'unknown' && isGenerated ? 'build' : named;
    return { effect, isConventional: true, body: script === undefined ? undefined : { script, folder } };
  });
}

function effectOfGoal(goal: string): Effect {
  if (
    /^(?:install|verify|clean|test-compile|publish\w*ToMavenLocal|install\w*Dist)$|:install$|^versions:/.test(
      goal.replace(/^(?::[\w-]+)*:(?=publish|install)/, ''),
    )
  )
    return goal === 'verify' ? 'check' : 'build';
  if (/^dependency:|^help:|^(?:dependencies|wrapper|tasks)$/.test(goal)) return 'tool';
  return effectOfName(goal.replace(/^.*:(?=\w*(?:[tT]est|[bB]uild|assemble|check))/, ''));
}

/** A script that prepares, packages or bootstraps may do anything. */
function effectOfScript(name: string): Effect {
  const effect = effectOfName(name);
  return effect === 'build' && !/build|compile|gen|configure/i.test(name) ? 'unknown' : effect;
}

function scriptTask({ words, line }: Command, place: Place): Task[] {
  const isInterpreted = INTERPRETERS.test(programOf(words[0]!));
  const evaluated = words[0] === 'eval' ? words.slice(1).join(' ') : undefined;
  const inline = /^(?:ba|z|da)?sh /.test(line) ? optionValue(words, /^-\w*c$/) : evaluated;
  if (inline !== undefined)
    return [{ effect: 'unknown', isConventional: false, body: { script: inline, folder: place.folder } }];
  const [path = '', ...rest] = isInterpreted
    ? words.slice(1).filter((word) => !word.startsWith('-'))
    : [words[0]!, ...operandsOf(words)];
  const guessed = (effect: Effect): Task => ({ effect, isConventional: false });
  const program = isInterpreted ? optionValue(words, /^(?:-[cer]|--eval|-Command)$/) : undefined;
  if (program !== undefined || /\s/.test(path)) return ['unknown' as const, ...effectsOfProgram(program)].map(guessed);
  const source = isInterpreted || path.includes('/') ? readAt(place, path) : undefined;
  const isShell = source !== undefined && (/\.(?:ba)?sh$/.test(path) || /^#!.*\b(?:ba|z|da)?sh\b/.test(source));
  // As in "tool db migrate" and "tool user create".
  const verbs = rest.slice(0, 3).filter((word) => /^[\w:-]+$/.test(word));
  const later = verbs.map((verb) =>
    /^(?:create|register|insert|import)$/.test(verb) ? 'create' : effectOfScript(verb),
  );
  const names: Effect[] = [effectOfScript(programOf(path)), ...later];
  const named: Effect = names.includes('publish')
    ? 'publish'
    : (names.find((effect) => effect !== 'unknown') ?? 'unknown');
  if (isShell) return [{ ...guessed(named), body: { script: source, folder: place.folder } }];
  return [named, ...(named === 'check' ? [] : effectsOfProgram(source))].map(guessed);
}

/** What a command that is not known by itself calls in the project. */
export function tasksOf(command: Command, place: Place): Task[] {
  const program = programOf(command.words[0] ?? '');
  const named = (effectOf: (name: string) => Effect) =>
    operandsOf(command.words)
      .filter((name) => !/^(?:run|run-many|run-script)$/.test(name))
      .map((name) => ({ effect: effectOf(name), isConventional: true }));
  if (/^(?:npm|pnpm|yarn|bun)$/.test(program)) return packageTask(command, place);
  if (MAKE.test(program)) return makeTasks(command, place);
  if (JVM.test(program))
    return named((goal) => (goal === 'verify' && /-DskipTests/.test(command.line) ? 'build' : effectOfGoal(goal)));
  if (TASK_RUNNERS.test(program))
    return named((name) => (/^(?:install|publishLocal|assets:precompile)$/.test(name) ? 'build' : effectOfName(name)));
  return scriptTask(command, place);
}
