// A package that is exempt from the user's cut-off is exempt from ours too, and would stay at tonight's release.
import { strictest, within } from './cut-off.ts';

/** npm takes an empty variable for one that is not set, so its list of exempt packages holds a name that none can have. */
export const NO_PACKAGE = '_none';

const NPM_IN_SCRIPT =
  /(--min-release-age-exclude|\bnpm_config_min_release_age_exclude)[= ](?:"[^"]*"|'[^']*'|[^\s;&|)]+)/gi;
const UV_IN_SCRIPT = /--exclude-newer-package[= ]((?:"[^"]*"|'[^']*'|[^\s;&|)"'])+)/g;
// As an inline table, a table of its own, or dotted keys.
const UV_IN_TOML =
  /exclude-newer-package\s*=\s*\{[^}]*|^\[(?:tool\.)?(?:uv\.)?(?:pip\.)?exclude-newer-package\][^[]*|^exclude-newer-package\..*/gm;
const TOML_VALUE = /(=\s*)(?:"([^"]*)"|'([^']*)'|false)/g;

/** uv gives a package a cut-off of its own, which stays where it is stricter or cannot be read. */
function notAfter(time: string, own: string, now: number): string | undefined {
  const cutOff = strictest([own]);
  return cutOff && within(cutOff, time, now);
}

export const scriptWithoutExemptions = (script: string, time: string, now: number): string =>
  script.replace(NPM_IN_SCRIPT, `$1=${NO_PACKAGE}`).replace(UV_IN_SCRIPT, (flag, pair: string) => {
    const [name, own] = pair.replace(/["']/g, '').split('=');
    const date = own !== undefined && /^[\w.-]+$/.test(name!) && notAfter(time, own, now);
    return date ? `--exclude-newer-package=${name}=${date}` : flag;
  });

/** For pyproject.toml and uv.toml. */
export const tomlWithoutExemptions = (text: string, time: string, now: number): string =>
  text.replace(UV_IN_TOML, (setting) =>
    setting.replace(TOML_VALUE, (value, equals: string, double?: string, single?: string) => {
      const date = notAfter(time, double ?? single ?? '', now);
      return date ? `${equals}"${date}"` : value;
    }),
  );
