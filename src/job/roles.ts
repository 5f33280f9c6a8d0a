import { isSecret } from './expressions.ts';
import { buildsSource, downloadsBuild } from './known-actions.ts';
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

const once = (why: string): Casting => ({ role: 'once', why });
const unsure = (why: string): Casting => ({ role: 'unsure', why, isStale: true });
const setup = (why: string): Casting => ({ role: 'setup', why });

function castAction(part: Part): Casting {
  if (isControlStep(part.declared)) return once('It only waits for or cancels steps in the background.');
  if (downloadsBuild(part.action)) return unsure("It downloads what another job made, which stays tonight's.");
  const isLocalBuild = part.action.startsWith('./') && effectByName(part) === 'build';
  return buildsSource(part.action) || isLocalBuild
    ? unsure('It is an action that may build from the source, and actions cannot be repeated.')
    : once('It is an action, and what it did stays.');
}

/** For a step that does something which must not happen twice. */
function castUnrepeatable(part: Part, effect: Effect): Casting {
  if (effect === 'image') return unsure(`It ${DOES.image}, which may hold tonight's source.`);
  if (does(part, 'build', 'edit', 'install'))
    return unsure(`It builds or installs, but it also ${DOES[effect]}. Split it in two steps.`);
  return { ...once(`It ${DOES[effect]}.`), isStale: startsOwnServer(part) };
}

function castScript(part: Part, { hasCloudAccess, tracked }: Circumstances): Casting {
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
  if (!isInDoubt) return isProductive ? setup(INSTALLS) : once('It does not depend on the source.');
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

/** Whether all that it makes is decided by manifests. */
export const onlyInstalls = (part: Part): boolean =>
  does(part, 'install') !== undefined && !does(part, 'build', 'edit', 'unknown');

export const manifestsIn = ({ deeds }: Part): string[] => [
  ...new Set(deeds.flatMap(({ manifests }) => manifests ?? [])),
];
