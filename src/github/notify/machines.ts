// Coding agents commit under accounts of type User, or under none, so only these names tell them from people.
const AGENT_LOGINS = ['claude', 'codex', 'copilot', 'cursoragent', 'kiro-agent', 'openhands-agent'];
const AGENT_ADDRESSES = [
  'noreply@anthropic.com',
  'codex@openai.com',
  'noreply@openai.com',
  'copilot@github.com',
  'cursoragent@cursor.com',
  'openhands@all-hands.dev',
  'noreply@aider.chat',
  'amp@ampcode.com',
];
const NOREPLY = /^(?:\d+\+)?([^@]+)@users\.noreply\.github\.com$/;

/** A bot or a coding agent, which reads no mention and no mail. */
export function isMachine({ name = '', email = '', login = '' }: Partial<Record<'name' | 'email' | 'login', string>>) {
  const address = email.toLowerCase();
  if (login.endsWith('[bot]') || name.endsWith('[bot]') || address.includes('[bot]@')) return true;
  return (
    AGENT_ADDRESSES.includes(address) ||
    AGENT_LOGINS.includes(login.toLowerCase() || (NOREPLY.exec(address)?.[1] ?? ''))
  );
}
