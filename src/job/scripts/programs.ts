import type { Effect } from './known-commands.ts';

const SENDS =
  /\b(?:requests|httpx|axios)\.(?:post|put|patch|delete)\(|\bmethod\s*[:=]\s*['"](?:POST|PUT|PATCH|DELETE)\b|\b(?:smtplib|nodemailer|slack_sdk|put_?object|upload_file)|\b(?:(?:npm|pnpm|yarn|cargo)\W{1,6}publish|(?:git|docker|gem)\W{1,6}push|twine\W{1,6}upload)\b/i;
const REACHES_OUT = /\bfetch\(|\bhttps?\.(?:request|get)\(|\burlopen\(|\bboto3\b|\baws-sdk\b|octokit|\.listen\(/i;

/** What the text of a program in another language than the shell's does that must not happen twice. */
export const effectsOfProgram = (source = ''): Effect[] =>
  SENDS.test(source) ? ['publish'] : REACHES_OUT.test(source) ? ['create'] : [];
