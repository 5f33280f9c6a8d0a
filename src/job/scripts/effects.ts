import { manifestsOf, recognise } from '../../dependencies/ecosystems.ts';
import { installClientOf, MACHINE_INSTALL, type InstallClient } from '../../dependencies/install-commands.ts';
import { isTracked, locate, readAt, type Place } from '../files.ts';
import { effectOfName, knownEffectOf, type Effect } from './known-commands.ts';
import { effectsOfProgram } from './programs.ts';
import { commandsOf, hereDocumentsOf, type Command } from './split.ts';
import { packageScripts, tasksOf } from './tasks.ts';

/** One thing that a script does. */
export interface Deed {
  line: string;
  /** Which of the script's own commands it is, or comes from. Absent where that cannot be left out by itself. */
  command?: number;
  /** It is done by a script or a target that the command calls. */
  isInner?: boolean;
  effect: Effect;
  /** Only a name says so. */
  isGuess?: boolean;
  /** For an install: pathspecs of the files that decide what it installs. */
  manifests?: string[];
  /** For a check: it builds first, and what it built stays. */
  builds?: boolean;
  /** It copies or unpacks files that the job has made, which may be a build. */
  copies?: boolean;
}

const DEEPEST = 4;
export const UNREPEATABLE: readonly Effect[] = ['publish', 'report', 'start', 'stop', 'create', 'image'];
export const PACKAGE_FILE =
  /\.(?:whl|gem|tgz|tar\.gz|deb|rpm|nupkg)\b|\b(?:dist|wheelhouse)\/\S*\*|--find-links[= ](?!http)/;
const LOOPBACK = /\b(?:localhost|127\.0\.0\.1|0\.0\.0\.0)\b|\[::1\]/;
const SENDS =
  / (?:-\w*[dFT]|--data\S*|--form|--json|--upload-file|--post-\w+|(?:-\w*X|--request|--method|-Method)[ =]?(?:POST|PUT|PATCH|DELETE|P[ou]s?t|\$\S+))(?:[ =@{$]|$)/;
// These make an environment or a target of any name, and the name says what it is for.
const RUNS_NAMED = /^(?:\S+ -m )?(?:tox|nox|cmake) /;
const INSTALLS_HERE =
  /^(?:pipx|uv tool|gem|dpkg|rpm|apt|apt-get|dnf|yum|npm|pnpm|yarn|opam|conan|luarocks|cpanm)(?: \S+)*? (?:install|i|add|create|-[iU]\w*)(?: |$)|^cpanm (?!.*--installdeps)/;
const SHAPES_VENV = /^(?:\S+ -m |uv )?(?:venv|virtualenv|pip[\d.]* uninstall)\b/;
const COMPILED = /(?:\.pyx|(?:^|\/)(?:meson\.build|CMakeLists\.txt|Cargo\.toml))$/;
// These rewrite the lock file. A checkout undoes that, so they have to run again at every commit.
const REWRITES_LOCK =
  /^(?:uv lock|uv sync.* (?:-U|-P|--upgrade|--resolution|--prerelease)|(?:poetry|pdm|bundle|mix|pod) (?:deps\.)?update|(?:yarn|pnpm) (?:add|up|upgrade|update)|\w+ pub (?:up|down)grade|composer (?:require|remove))/;

function transferEffect({ line, isPiped, writes }: Command): Effect {
  const keepsReply =
    isPiped ||
    writes.some(({ path }) => path !== '/dev/null') ||
    /^wget| (?:-\w*[oO]|--output|--remote-name|-OutFile)(?! \/dev\/null)\b/.test(line);
  // A request whose reply is thrown away must have a side effect, so it is not repeated.
  if (keepsReply && !SENDS.test(line)) return 'tool';
  return LOOPBACK.test(line) ? 'create' : 'publish';
}

/** Whether an install also copies or compiles the project itself. */
function installsProject(client: InstallClient, { words, line }: Command, place: Place, depth: number): boolean {
  const isLocal = (word: string) =>
    /^(?:\.{1,2}(?:$|[/[])|file:|\$\{?(?:GITHUB_WORKSPACE|PWD))|^[\w-]+\/[\w/-]*(?:\[.*)?$/.test(word) ||
    (PACKAGE_FILE.test(word) && !word.includes('://'));
  const isOptionValue = (at: number) =>
    /^(?:-[erctC]|--(?:editable|requirement|constraint|prefix|dir|cwd|filter|target|python|project|directory))$/.test(
      words[at - 1]!,
    );
  // A list of packages that cannot be seen may well have the project in it.
  const isHidden = (word: string) => /^\$(?:\{?\w+\}?|_+)$|^(?:`|\$\()/.test(word);
  const namesProject = words.some((word, at) => at > 0 && (isLocal(word) || isHidden(word)) && !isOptionValue(at));
  if (['npm', 'pnpm', 'yarn', 'bun'].includes(client)) {
    const hooks = line.includes('--ignore-scripts')
      ? undefined
      : packageScripts(place, ['install', 'postinstall', 'prepare', 'prepublish']);
    return namesProject || deedsOf(hooks ?? '', place, depth + 1).some(({ effect }) => effect === 'build');
  }
  if (!['pip', 'uv', 'poetry'].includes(client)) return false;
  const listsProject = requirementFiles(words).some((file) => /^\.(?:\[.*)?\s*$/m.test(readAt(place, file) ?? ''));
  const isEditable =
    client === 'pip' ? / (?:-\w*e|--editable)\b/.test(line) : !/--no-(?:root|install-project)/.test(line);
  const compiles = () =>
    [...(place.files.tracked ?? [])].some((path) => COMPILED.test(path)) ||
    /Extension\(|ext_modules/.test(readAt(place, 'setup.py') ?? '');
  return namesProject || listsProject || line.includes('--no-editable') || (isEditable && compiles());
}

const requirementFiles = (words: readonly string[]) =>
  words.filter((_, at) => /^(?:-[rcf]|--requirement|--constraint|--file)$/.test(words[at - 1] ?? ''));

function installDeed(client: InstallClient, command: Command, place: Place, depth: number): Deed {
  const named = requirementFiles(command.words).flatMap((file) => locate(place, file) || []);
  const manifests = [
    ...manifestsOf(client),
    ...named.filter((path) => !path.startsWith('..')).map((path) => `:(literal)${path}`),
  ];
  const effect = installsProject(client, command, place, depth)
    ? 'build'
    : REWRITES_LOCK.test(command.line)
      ? 'edit'
      : 'install';
  return { line: command.line, effect, manifests };
}

/** What a command that only moves bytes about does to the checkout. */
function fileEffect({ words, line, writes }: Command, place: Place): Effect | undefined {
  const operands = words.slice(1).filter((word) => !word.startsWith('-'));
  const isInPlace = /^(?:sed|perl|yq|ruby)(?: \S+)*? (?:-[a-zA-Z]{0,3}i\S*|--in-?place\S*)(?: |$)/.test(line);
  const isCopy = /^(?:cp|mv|rsync|install|tar -?\w*c\w*|zip) /.test(line);
  const teed = line.startsWith('tee ') ? operands.map((path) => ({ path, appends: words.includes('-a') })) : [];
  const outputs = [...writes, ...teed];
  const targets = [
    ...(isInPlace ? operands.slice(1) : /^(?:rm|mv) /.test(line) ? operands : []),
    ...(isCopy ? operands.slice(-1).filter((path) => /\.\w+$/.test(path)) : []),
    ...outputs.map(({ path }) => path),
  ];
  // With no checkout to ask, a file that is edited in place, or that is a manifest, is taken to be tracked.
  if (targets.some((path) => isTracked(place, path) ?? (isInPlace || recognise(path) !== undefined))) return 'edit';
  if (isInPlace && operands.length === 1) return 'edit';
  const isInWorkspace = (path: string) => locate(place, path) !== undefined;
  if (isInPlace) return operands.slice(1).some(isInWorkspace) ? 'create' : 'tool';
  if (outputs.some(({ path, appends }) => appends && isInWorkspace(path) && !/\.log$|^\.\./.test(path)))
    return 'create';
  const copiesOut =
    isCopy ||
    (/^(?:cat|sed|awk|jq|envsubst|tr) /.test(line) && outputs.some(({ path }) => !/GITHUB_|^\/dev\//.test(path)));
  const sources = /^(?:tar|zip) /.test(line) ? operands.slice(1) : isCopy ? operands.slice(0, -1) : operands;
  return copiesOut && sources.some((path) => isTracked(place, path) ?? isCopy) ? 'build' : undefined;
}

function copiesProducts({ words, line }: Command, place: Place): boolean {
  const operands = words.slice(1).filter((word) => !word.startsWith('-'));
  const isCopy = /^(?:cp|mv|rsync|install) /.test(line);
  const isProduct = (written: string) => {
    const path = locate(place, written.replace(/(?<=.)\$.*/, ''));
    return path !== undefined && !place.clones.some((clone) => `${path}/`.startsWith(`${clone}/`));
  };
  const archives = operands.filter((word) => /\.(?:zip|t?gz|tar|xz|bz2|zst|jar|whl)$/.test(word));
  return (isCopy ? operands.slice(0, -1) : /^(?:tar|unzip) /.test(line) ? archives : []).some(isProduct);
}

/** A program that is not known may only be there to run the words after it, as `op run -- npm publish` is. */
const wrapsPublishing = ({ words }: Command): boolean =>
  words.some((_, at) => at > 0 && knownEffectOf(words.slice(at).join(' ')) === 'publish');

function taskDeeds(command: Command, place: Place, depth: number): Deed[] {
  const { line } = command;
  const tasks = tasksOf(command, place);
  if (tasks.every(({ effect }) => effect === 'unknown') && wrapsPublishing(command))
    return [{ line, effect: 'publish', isGuess: true }];
  if (tasks.length === 0) return [{ line, effect: 'unknown' }];
  return tasks.flatMap(({ effect, isConventional, body }): Deed[] => {
    const own = { line, effect, isGuess: !isConventional || UNREPEATABLE.includes(effect) };
    if (!body || depth >= DEEPEST) return [{ ...own, builds: /^mvnw? .*\bverify\b/.test(line) }];
    const inner = deedsOf(body.script, { ...place, folder: body.folder }, depth + 1).map((deed) => ({
      ...deed,
      isInner: true,
    }));
    if (effect === 'unknown') return inner;
    // A test may start or build things for itself. Only publishing or uploading makes it unsafe to repeat.
    const matters: readonly Effect[] = effect === 'check' ? ['publish', 'report'] : UNREPEATABLE;
    const isRead = inner.every((deed) => deed.effect !== 'unknown' && !deed.isGuess);
    return [
      {
        ...own,
        isGuess: own.isGuess && !(effect === 'build' && isRead),
        builds: inner.some((deed) => deed.effect === 'build' || deed.builds),
      },
      ...inner.filter((deed) => matters.includes(deed.effect) || (effect !== 'check' && deed.effect === 'build')),
    ];
  });
}

function deedsOfCommand(command: Command, place: Place, depth: number): Deed[] {
  const { line } = command;
  const just = (effect: Effect) => [{ line, effect }];
  const known = knownEffectOf(line);
  const targets = RUNS_NAMED.test(line) ? (/ (?:-[est]|--sessions?|--target) (\S+)/.exec(line)?.[1] ?? '') : '';
  if (targets.split(',').some((name) => effectOfName(name) === 'publish')) return just('publish');
  if (known === 'publish' || known === 'report') return just(known);
  if (/^(?:curl|wget|Invoke-(?:WebRequest|RestMethod)) /.test(line) && known !== 'none')
    return just(transferEffect(command));
  if (command.isInBackground && known !== 'build' && known !== 'check') return just('start');
  if (known === undefined && /^(?:docker|podman)\S*(?: \S+)*? (?:run|exec|up)(?: |$)/.test(line))
    return [{ line, effect: 'image', isGuess: true }];
  const isPackageInstall =
    INSTALLS_HERE.test(line) &&
    !line.includes('://') &&
    (PACKAGE_FILE.test(line) || command.words.some((word) => /^\.\/?(?:\[.*)?$/.test(word)));
  const client = MACHINE_INSTALL.test(line) ? undefined : SHAPES_VENV.test(line) ? 'venv' : installClientOf(line);
  if (client === 'venv') return [{ line, effect: 'install', manifests: manifestsOf('pip') }];
  if (client && !/ install(?: -U| --upgrade| -q)*(?: (?:pip|uv|poetry|pipx|tox\S*|nox|hatch))+$/.test(line))
    return [installDeed(client, command, place, depth)];
  if (client || isPackageInstall) return just(client ? 'tool' : 'build');
  const onFiles = known === undefined || known === 'none' || known === 'tool' ? fileEffect(command, place) : undefined;
  if (known) return [{ line, effect: onFiles ?? known, copies: copiesProducts(command, place) }];
  if (onFiles && /^(?:perl|ruby|zip|envsubst) /.test(line)) return just(onFiles);
  return [...taskDeeds(command, place, depth), ...(onFiles ? just(onFiles) : [])];
}

/** What a script does, also through the project's own scripts and targets that it calls. */
export function deedsOf(script: string, start: Place, depth = 0): Deed[] {
  const functions = [...script.matchAll(/^\s*(?:function +)?([\w-]+) *\(\)/gm)].map(([, name]) => name);
  let place = start;
  let count = 0;
  const own = commandsOf(script).flatMap((command) => {
    const [program, folder = '~'] = command.words;
    const number = command.span && count++;
    if (functions.includes(program)) return [];
    if (program === 'cd' || program === 'pushd')
      place = { ...place, folder: /dirname|BASH_SOURCE|rev-parse/.test(folder) ? start.folder : locate(place, folder) };
    if (program === 'popd' || (program === 'cd' && folder === '-')) place = start;
    const deeds = deedsOfCommand(command, place, depth);
    if (command.span && /^\s*(?:(?:>|2>)\S*\s*)*\)/.test(script.slice(command.span.end))) place = start;
    return deeds.map((deed) => ({ ...deed, command: number }));
  });
  return [...own, ...hereDocumentsOf(script).flatMap((document) => deedsOfDocument(document, start, depth))];
}

/** A here-document is data, unless a shell or an interpreter gets it. */
function deedsOfDocument({ opener, body }: { opener: string; body: string }, place: Place, depth: number): Deed[] {
  const programs = commandsOf(opener).map(({ line }) => line);
  if (programs.some((line) => /^(?:ba|z|da)?sh(?: -\S*)*$/.test(line)) && depth < DEEPEST)
    return deedsOf(body, place, depth + 1).map((deed) => ({ ...deed, command: undefined, isInner: true }));
  const line = programs.find((one) => /^(?:python|node|ruby|perl|php)/.test(one));
  return line === undefined ? [] : deedsOfProgram(line, body);
}

/** A script in another language than the shell's. */
export const deedsOfProgram = (line: string, source: string): Deed[] =>
  ['unknown' as const, ...effectsOfProgram(source)].map((effect) => ({ line, effect, isGuess: true }));

/** The folders, from the repository's root, into which a script clones. */
export function clonesIn(script: string, place: Place): string[] {
  return commandsOf(script).flatMap(({ words, line }) => {
    if (!/^(?:git|gh repo)(?: \S+)*? clone /.test(line)) return [];
    const last = words.findLast(
      (word, at) => !word.startsWith('-') && !/^(?:-b|--branch|--depth)$/.test(words[at - 1] ?? ''),
    )!;
    return locate(place, /[:@]/.test(last) ? last.replace(/^.*\/|\.git$/g, '') : last) || [];
  });
}
