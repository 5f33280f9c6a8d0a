export type Redact = (text: string) => string;

const MASK = '***';
// Shorter values turn up in ordinary text, where masking them would both garble it and give them away.
const SHORTEST_SECRET = 6;
const SECRET_NAME =
  /TOKEN|SECRET|PASSW(OR)?D|PASSPHRASE|CREDENTIAL|APIKEY|WEBHOOK|(^|[_-])(KEY|PASS|PAT|AUTH|DSN|COOKIE)S?($|[_-])|_PWD$/i;
const NAMES_A_PLACE = /[_-](SOCK|FILE|PATH|DIR)$|^GIT_CONFIG_KEY_|^GITHUB_SECRET_SOURCE$/i;

// A script's commands are switched off, so the runner does not hear of what it wants masked. We remember it instead.
const MASK_COMMAND = /(?:::add-mask::|##\[add-mask\])(\S.*)/g;
const MOST_FORMS = 2000;
// A longer secret is a key or a certificate, whose lines are secrets of their own.
const LONGEST_ESCAPED = 500;

const TOKEN_SHAPES = [
  /gh[pousr]_[A-Za-z0-9_.-]{20,}/g,
  /github_pat_\w{20,}/g,
  /glpat-[\w-]{20,}/g,
  /npm_[A-Za-z0-9]{30,}/g,
  /pypi-[\w-]{40,}/g,
  /\b(?:AKIA|ASIA)[A-Z0-9]{16}\b/g,
  /\bAIza[\w-]{35}/g,
  /\bxox[abeprs]-[\w-]{10,}/g,
  /\b[sr]k[-_](?:live_|test_|ant-|proj-)[\w-]{16,}|\bsk-[A-Za-z0-9]{32,}/g,
  /\bSG\.[\w-]{16,}\.[\w-]{16,}/g,
  /\beyJ(?:(?!-eyJ)[\w-]){8,2000}\.[\w-]{8,8000}\.[\w-]{8,}/g,
  /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----[^]*?(?:-----END [A-Z ]{1,60}-----|(?=\n?$))/g,
  // A line of a key whose first line went by in another piece of the output.
  /^(?![0-9a-f]+$)(?=.*[a-z])(?=.*[A-Z])[A-Za-z0-9+/]{64,76}$/gm,
  /(?<=hooks\.slack\.com\/services\/)[\w/]+/g,
];
const LABELLED = [
  // The runner writes a secret straight into a script that names one, as in DB_PASSWORD=${{ secrets.X }}.
  /((?:token|secret|password|passwd|(?:api|access|private|secret)[_-]?key)=)(?:'[^'\n]{6,500}'|"[^"$\n]{6,500}"|[^\s"'$;&|]{6,500})/gi,
  /(:\/\/[^\s/:@]{0,200}:)[^\s/@]{1,500}(?=@)/g,
  /(authorization["']?[:=] ?["']?(?:bearer|basic|token) )[\w+/=.~-]+/gi,
];

/** Masks `secrets`, the values of secret-looking variables in `env`, their usual encodings, and well-known token shapes. */
export function createRedactor(secrets: readonly string[], env: NodeJS.ProcessEnv): Redact {
  const fromEnv = Object.entries(env).flatMap(([name, value]) =>
    SECRET_NAME.test(name) && !NAMES_A_PLACE.test(name) ? (value ?? []) : [],
  );
  const guessed = fromEnv.flatMap((value) => [value, ...value.split('\n')]).map((value) => value.trim());
  let forms: string[] = [];
  const patterns: RegExp[] = [];
  const learn = (values: readonly string[]) => {
    patterns.push(
      ...[...new Set(values)].sort((a, b) => b.length - a.length).flatMap((value) => escapedAnyhow(value) ?? []),
    );
    forms = [...new Set([...forms, ...values.flatMap(encodingsOf)])].sort((a, b) => b.length - a.length);
  };
  learn([...secrets.filter(Boolean), ...guessed.filter((value) => value.length >= SHORTEST_SECRET)]);
  const maskDeclared = (text: string) => {
    const declared = [...text.matchAll(MASK_COMMAND)].map((match) => match[1]!.trim());
    const fresh = declared.filter((value) => value !== MASK && !forms.includes(value));
    if (fresh.length > 0 && forms.length < MOST_FORMS) learn(fresh.slice(0, MOST_FORMS));
    return text.replace(MASK_COMMAND, (command, value: string) => command.replace(value, MASK));
  };
  return (text) => {
    let safe = text.includes('add-mask') ? maskDeclared(text) : text;
    for (const form of forms) safe = safe.replaceAll(form, MASK);
    for (const escaped of patterns) safe = safe.replace(escaped, MASK);
    for (const shape of TOKEN_SHAPES) safe = safe.replace(shape, MASK);
    for (const labelled of LABELLED) safe = safe.replace(labelled, `$1${MASK}`);
    return safe;
  };
}

/** Tells a redactor of one more secret. */
export function learnSecret(redact: Redact, secret = ''): void {
  for (const line of secret.split('\n')) if (line.trim().length >= SHORTEST_SECRET) redact(`::add-mask::${line}`);
}

function encodingsOf(secret: string): string[] {
  // Inside a longer base64 text the secret may start at any of three offsets. The edges depend on its neighbours.
  const base64 = [0, 1, 2].map((offset) => {
    const bytes = Buffer.concat([Buffer.alloc(offset), Buffer.from(secret)]);
    return bytes.toString('base64').slice(Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3));
  });
  const encoded = [
    Buffer.from(secret).toString('base64'),
    ...base64,
    encodeURIComponent(Buffer.from(secret).toString()),
    JSON.stringify(secret).slice(1, -1),
    Buffer.from(secret).toString('hex'),
  ];
  return [secret, ...encoded.filter((form) => form.length >= SHORTEST_SECRET)];
}

/**
 * JSON, URLs, HTML, shells and every language's literals leave ASCII letters and digits alone, and each writes the other
 * characters in its own way. So those may be anything that looks like an escape, or like several on top of each other.
 */
function escapedAnyhow(secret: string): RegExp | undefined {
  const pieces = secret.match(/[A-Za-z0-9]+|[^A-Za-z0-9]+/g) ?? [];
  const isPlain = (piece: string) => /^[A-Za-z0-9]/.test(piece);
  const plainLength = pieces.filter(isPlain).join('').length;
  if (pieces.length === 1 || plainLength < SHORTEST_SECRET || secret.length > LONGEST_ESCAPED) return undefined;
  const escape = String.raw`(?:%(?:25)?[0-9A-Fa-f]{2}|&(?:amp;)?#?\w{2,8};|\\(?:u\{?[0-9A-Fa-f]{2,6}\}?|U[0-9A-Fa-f]{8}|x[0-9A-Fa-f]{2}|[0-7]{3}|[nrtbf])|[^A-Za-z0-9\n])`;
  const source = pieces.map((piece, place) => {
    if (isPlain(piece)) return piece;
    // At its ends nothing shows where the escapes stop, and a run of them would take the neighbours along.
    return place === 0
      ? ''
      : place === pieces.length - 1
        ? `${escape}{0,${Buffer.byteLength(piece)}}`
        : `${escape}{1,${5 * Buffer.byteLength(piece)}}`;
  });
  return new RegExp(source.join(''), 'g');
}
