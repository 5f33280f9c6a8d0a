import { quote } from 'shlex';
import { actionOf, type DeclaredStep } from './workflow.ts';

type Inputs = Readonly<Record<string, string | undefined>>;

/** A `run` step that does what an action does. */
type Equivalent = Pick<DeclaredStep, 'run' | 'shell' | 'working-directory'>;

const oneLine = (...words: (string | undefined)[]) => words.filter(Boolean).join(' ').replace(/\s+/g, ' ').trim();

/** Actions that only wrap a command. Each gives no `run` where it was given no command. */
const WRAPPERS: [action: RegExp, (inputs: Inputs) => Equivalent][] = [
  // Without the retries, since firstbad repeats a run by itself where that tells something.
  [
    /^(?:nick-(?:fields|invision)\/retry|wandalen\/wretry\.action(?:\/main)?)$/,
    (inputs) => ({ run: inputs.command, shell: inputs.shell, 'working-directory': inputs.current_path }),
  ],
  [
    /^(?:coactions\/setup-xvfb|gabrielbb\/xvfb-action|aganders3\/headless-gui)$/,
    ({ run, options, 'working-directory': folder }) => ({
      run: run
        ?.trim()
        .replace(/(?<!\\\n)^(?=[ \t]*[^\s#])/gm, () => `${oneLine('xvfb-run -a', options && `-s ${quote(options)}`)} `),
      'working-directory': folder,
    }),
  ],
  [
    /^(?:gradle\/gradle-build-action|gradle\/actions\/setup-gradle|eskatos\/gradle-command-action|burrunan\/gradle-cache-action)$/,
    (inputs) => ({
      run:
        inputs.arguments &&
        oneLine((inputs['gradle-version'] ?? 'wrapper') === 'wrapper' ? './gradlew' : 'gradle', inputs.arguments),
      'working-directory': inputs['build-root-directory'],
    }),
  ],
  [
    /^(?:actions-rs\/cargo|clechasseur\/rs-cargo)$/,
    ({ command, args, toolchain, 'use-cross': cross }) => ({
      run: command && oneLine(cross === 'true' ? 'cross' : 'cargo', toolchain && `+${toolchain}`, command, args),
    }),
  ],
  [/^borales\/actions-yarn$/, ({ cmd, dir }) => ({ run: cmd && oneLine('yarn', cmd), 'working-directory': dir })],
];

const NODE_INSTALLS = [
  ['pnpm-lock.yaml', 'pnpm install --frozen-lockfile'],
  ['yarn.lock', 'yarn install --frozen-lockfile'],
  ['package-lock.json', 'npm ci'],
] as const;

/** Actions that install the project's dependencies, with the command that does the same. */
const INSTALLERS: [action: RegExp, (inputs: Inputs, has: (file: string) => boolean) => string | false | undefined][] = [
  [/^ruby\/setup-ruby$/, (inputs) => inputs['bundler-cache'] === 'true' && 'bundle install'],
  [/^pnpm\/action-setup$/, (inputs) => inputs.run_install === 'true' && 'pnpm install'],
  [
    /^bahmutov\/npm-install$/,
    (inputs, has) => inputs['install-command'] ?? NODE_INSTALLS.find(([lock]) => has(lock))?.[1] ?? 'npm install',
  ],
  [
    /^ramsey\/composer-install$/,
    ({ 'dependency-versions': versions = 'locked', 'composer-options': options }) =>
      oneLine(
        'composer',
        { highest: 'update', lowest: 'update --prefer-lowest --prefer-stable' }[versions] ?? 'install',
        '--no-interaction',
        options,
      ),
  ],
];

export function wrappedBy(step: DeclaredStep): Equivalent | undefined {
  const equivalent = WRAPPERS.find(([action]) => action.test(actionOf(step)))?.[1](step.with);
  return equivalent?.run ? equivalent : undefined;
}

export function installOf(step: DeclaredStep, has: (file: string) => boolean): Equivalent | undefined {
  const folder = step.with['working-directory'];
  const run = INSTALLERS.find(([action]) => action.test(actionOf(step)))?.[1](step.with, (file) =>
    has(`${folder ?? '.'}/${file}`),
  );
  return run ? { run, 'working-directory': folder } : undefined;
}

export const isCheckout = (action: string): boolean => /(?:^|\/)checkout(?:-action)?$/.test(action);

export const downloadsBuild = (action: string): boolean => /download-(?:workflow-)?artifact/.test(action);

/** It runs commands on another machine, which has its own copy of the files. */
export const runsElsewhere = (action: string): boolean =>
  /^(?:vmactions\/|cross-platform-actions\/|docker:\/\/)|run-on-arch|emulator-runner|docker-run|ssh-action|devcontainers\/ci/.test(
    action,
  );

/** It makes something from the source, in a way that cannot be repeated from outside. */
export const buildsSource = (action: string): boolean =>
  runsElsewhere(action) ||
  (/build|compile|maturin|cmake-action|run-cmake|bake-action|pip-action|goreleaser/.test(
    action.replace(/^[^/]*/, ''),
  ) &&
    !/setup|install|cache|^gradle\/|build-?tools|free|space/.test(action));

/** What it leaves is the same at every commit. */
export const preparesMachine = (action: string): boolean =>
  isCheckout(action) || /setup|install|cache|toolchain|login|auth|credentials|free|space/.test(action);

export const givesCloudAccess = (action: string): boolean =>
  /configure-aws-credentials|^google-github-actions\/auth|^azure\/(?:login|k8s-set-context)|vault-action|^docker\/login-action|ecr-login|ssh-agent|action-doctl/.test(
    action,
  );
