import { isSecret } from './expressions.ts';
import { buildsSource, downloadsBuild, preparesMachine } from './known-actions.ts';
import { holdsSecret, type Part } from './parts.ts';
import { UNREPEATABLE, type Deed } from './scripts/effects.ts';
import { effectOfName, type Effect } from './scripts/known-commands.ts';
import { isControlStep } from './workflow.ts';

export type Role = 'test' | 'setup' | 'once' | 'unsure';

export interface Casting {
  role: Role;
  /** One sentence of ours. */
  why: string;
  /** It is not repeated, and yet what it left may hold tonight's code. */
  isStale?: boolean;
  /** It would be repeated if these expressions had values. */
  lacks?: string[];
}

export interface Circumstances {
  hasCloudAccess: boolean;
  /** The workflow or the job has a secret in its `env`. */
  hasSharedSecret: boolean;
  /** An earlier step is repeated because it builds. */
  followsBuild: boolean;
  /** The expressions that the part needs, and that cannot be had. */
  missing: readonly string[];
  tracked: ReadonlySet<string> | undefined;
}

const DOES: Partial<Record<Effect, string>> = {
  publish: 'publishes, deploys or sends something',
  report: 'uploads a report',
  start: 'starts a server',
  stop: 'stops a server',
  create: 'clones or creates something that is there already',
  image: 'builds or runs an image',
};
const INSTALLS = 'It installs dependencies, and runs again only where their manifests differ.';
const OTHERS_SERVER =
  /^(?:docker|podman|systemctl|service|brew|Xvfb|redis|mongo|mysql|pg_|postgres|memcached|minio|kind|k3d|minikube|localstack)|driver|selenium/i;

export const does = ({ deeds }: Part, ...effects: Effect[]): Deed | undefined =>
  deeds.find(({ effect }) => effects.includes(effect));

/** What a step's own name says. An unnamed one has only its script. */
export const effectByName = ({ declared: { name } }: Part): Effect => effectOfName(name ?? '');

export const startsOwnServer = ({ deeds }: Part): boolean =>
  deeds.some(({ effect, line }) => effect === 'start' && !OTHERS_SERVER.test(line));

export const isClone = ({ effect, line }: Deed): boolean => effect === 'create' && /\bclone\b/.test(line);

const once = (why: string): Casting => ({ role: 'once', why });
const unsure = (why: string): Casting => ({ role: 'unsure', why, isStale: true });
const setup = (why: string): Casting => ({ role: 'setup', why });

function castAction(part: Part): Casting {
  if (isControlStep(part.declared)) return once('It only waits for or cancels steps in the background.');
  if (downloadsBuild(part.action)) return unsure("It downloads what another job made, which stays tonight's.");
  const seemsToBuild = effectByName(part) === 'build' || part.wrote.some((path) => !path.startsWith('.'));
  return buildsSource(part.action) || (seemsToBuild && !preparesMachine(part.action))
    ? unsure('It is an action that may build from the source, and actions cannot be repeated.')
    : once('It is an action, and what it did stays.');
}

/** For a step that does something which must not happen twice. */
function castUnrepeatable(part: Part, effect: Effect): Casting {
  if (effect === 'image') return unsure(`It ${DOES.image}, which may hold tonight's source.`);
  if (does(part, 'build', 'edit', 'install'))
    return unsure(`It builds or installs, but it also ${DOES[effect]}. Split it in two steps.`);
  const guesses = part.deeds.filter((deed) => deed.isGuess ?? deed.effect === 'unknown');
  const isNamedBuild = [part.declared.name ?? '', ...guesses.map(({ line }) => line)].some((text) =>
    /\b(?:build|compile|generate)/i.test(text),
  );
  const hasProduct = does(part, 'unknown') && part.wrote.length > 0 && !part.deeds.some(isClone);
  if (guesses.length > 0 && (isNamedBuild || hasProduct))
    return unsure(`It may build, but it also ${DOES[effect]}. Split it in two steps.`);
  return { ...once(`It ${DOES[effect]}.`), isStale: startsOwnServer(part) };
}

/** For a step that only moves files about. */
function castCopy({ deeds }: Part): Casting | undefined {
  const copies = deeds.filter(({ copies }) => copies);
  if (copies.length === 0 || deeds.some(({ line }) => /^(?:curl|wget) /.test(line))) return undefined;
  // The second time, a folder would land inside the one that the first time made.
  return copies.some(({ line }) => /^mv (?!.*(?:\/|\/bin|\.\w+| \.)$)/.test(line))
    ? unsure('It moves what an earlier step may have built, which cannot be done twice.')
    : setup('It copies what an earlier step may have built.');
}

function castScript(part: Part, { hasCloudAccess, hasSharedSecret, followsBuild, tracked }: Circumstances): Casting {
  const isInDoubt = part.deeds.some(({ effect, isGuess }) => effect === 'unknown' || (isGuess && effect !== 'check'));
  const named = effectByName(part);
  const isNamedSo = named === 'publish' || (isInDoubt && UNREPEATABLE.includes(named));
  const unrepeatable =
    does(part, 'image')?.effect ?? does(part, ...UNREPEATABLE)?.effect ?? (isNamedSo ? named : undefined);
  if (unrepeatable) return castUnrepeatable(part, unrepeatable);

  const isProductive = does(part, 'build', 'edit', 'install') !== undefined;
  if (!isProductive && (does(part, 'check') || (isInDoubt && named === 'check')) && !(isInDoubt && named === 'build'))
    return once('It is a test or a check that did not fail.');
  if (isInDoubt && (hasCloudAccess || holdsSecret(part)))
    return unsure(
      `Its effect is not known, and ${hasCloudAccess ? 'the job holds cloud credentials' : 'it is given a secret'}.`,
    );
  if (does(part, 'build'))
    return setup(
      part.deeds.some(({ effect, manifests }) => effect === 'build' && manifests)
        ? 'It installs the project itself.'
        : 'It builds from the source.',
    );
  if (does(part, 'edit') || (!isProductive && part.wrote.some((path) => tracked?.has(path))))
    return setup('It edits tracked files.');
  if (!isInDoubt && isProductive) return setup(INSTALLS);
  if (!isInDoubt) return (followsBuild ? castCopy(part) : undefined) ?? once('It does not depend on the source.');
  if (hasSharedSecret) return unsure('Its effect is not known, and the job gives it a secret.');
  return part.wrote.length > 0 ? setup('It wrote files in the workspace.') : unsure('Its effect is not known.');
}

/** The role of a step that ran before the test. In doubt, it is not repeated. */
export function castEarlier(part: Part, circumstances: Circumstances): Casting {
  if (!part.script) return castAction(part);
  const casting = castScript(part, circumstances);
  const { missing } = circumstances;
  if (casting.role !== 'setup' || missing.length === 0) return casting;
  const what = missing.some(isSecret) ? 'a secret that firstbad was not given' : 'a value that firstbad cannot know';
  return { ...unsure(`It would be repeated, but it needs ${what}.`), lacks: [...missing] };
}

export const doesMoreThanInstall = (part: Part): boolean =>
  does(part, 'build', 'edit', 'unknown') !== undefined || part.deeds.some(({ copies }) => copies);

/** Whether all that it makes is decided by manifests. */
export const onlyInstalls = (part: Part): boolean => does(part, 'install') !== undefined && !doesMoreThanInstall(part);

export const manifestsIn = ({ deeds }: Part): string[] => [
  ...new Set(deeds.flatMap(({ manifests }) => manifests ?? [])),
];
