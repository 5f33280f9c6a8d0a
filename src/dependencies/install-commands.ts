/** The commands that install a project's dependencies, by client. Each finds its command anywhere in a script. */
export const INSTALLS = {
  npm: /\bnpm (?:--prefix[= ]\S+ )?(?:ci|clean-install|i|install|it|cit|add|up|update|upgrade)(?![\w:-])/,
  pnpm: /\bpnpm (?:(?:-C|--dir|--filter) \S+ |-\S+ )*(?:i|install|add|up|update|upgrade)(?![\w:-])/,
  yarn: /\byarn(?: --cwd \S+)?(?: (?:install|add|up|upgrade|workspaces focus)(?![\w:-])|(?= --(?:frozen|immutable|ignore|no-|pure|prefer|non-|network|check))|(?=[ \t]*(?:$|[;&\n])))/,
  bun: /\bbun (?:i|install|add|update)(?![\w:-])/,
  pip: /\bpip[\d.]*(?: -[\w-]+)* (?:install|sync)\b/,
  uv: /\buv (?:sync|lock)\b/,
  poetry: /\b(?:poetry|pdm|pipenv|pixi|rye) (?:install|sync|update)\b/,
  conda: /\b(?:conda|mamba|micromamba) (?:install|env update)\b/,
  bundler: /\bbundle(?: (?:install|update)\b|(?= --(?:jobs|path|retry))|(?=[ \t]*(?:$|[;&\n])))/,
  composer: /\bcomposer(?:\.phar)? (?:global )?(?:install|update|require|remove|i|u)\b/,
  cargo: /\bcargo fetch\b/,
  go: /\bgo mod download\b/,
  dotnet: /\b(?:dotnet|nuget) restore\b/,
  mix: /\bmix deps\.(?:get|update)\b/,
  pub: /\b(?:dart|flutter) pub (?:get|upgrade|downgrade)\b/,
  swift: /\bswift package (?:resolve|update)\b/,
  pod: /\bpod (?:install|update)\b/,
};

export type InstallClient = keyof typeof INSTALLS;

/** These install for the machine, whatever the project asks for. */
export const MACHINE_INSTALL =
  /^(?:sudo )?(?:apt-get|apt|apk|dnf|yum|zypper|pacman|brew|port|choco|winget|scoop|snap|corepack|pipx) |^(?:npm|pnpm|yarn|bun|composer) (?:.* )?(?:-g|--global|global)(?: |$)/;

export const anyInstall = (...clients: InstallClient[]): RegExp =>
  new RegExp(clients.map((client) => INSTALLS[client].source).join('|'));

// As in "python -m pip", "uv pip" and ".venv/bin/pip".
const BEFORE_CLIENT = /^(?:\w+=\S+ +)*(?:\S*(?:python|py)[\d.]*(?: -\S+)* -m ?|uv (?=pip )|php |\S*\/)?/;

/** The client with which one command installs, if that is what it does. */
export function installClientOf(command: string): InstallClient | undefined {
  const rest = command.replace(BEFORE_CLIENT, '');
  return (Object.keys(INSTALLS) as InstallClient[]).find((client) => rest.search(INSTALLS[client]) === 0);
}
