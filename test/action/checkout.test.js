// @module-tag slow
import { describe, expect, it } from 'vitest';
import { remoteAccess } from '../../src/action/checkout/remote-access.ts';
import { trustingEnvironment } from '../../src/action/checkout/trust.ts';
import { Git } from '../../src/git/git.ts';
import { cleanEnv, newFolder, writeFiles } from '../support/folders.js';
import { line } from '../support/repository.js';

const SERVER = 'http://127.0.0.1:1';

describe("a checkout of another user's", () => {
  it.each(['2.34.1', '2.31.8'])(
    "is trusted through a file that git %s reads, beside the user's own settings",
    async (version) => {
      const home = newFolder();
      writeFiles(home, { '.gitconfig': '[a]\nb = 1\n', '.config/git/config': '[a]\nc = 2\n' });
      const own = { ...cleanEnv(), HOME: home, XDG_CONFIG_HOME: undefined, GIT_CONFIG_GLOBAL: undefined };
      const git = new Git(line(0).path, { env: { ...own, GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' } });
      await expect(git.run(['status'])).rejects.toThrow(/dubious ownership|unsafe repository/);

      const env = trustingEnvironment(`git version ${version}`, { ...own, RUNNER_TEMP: home });
      expect(await git.with({ env }).run(['status', '--porcelain'])).toBe('');
      expect(await git.with({ env }).lines(['config', '--get-regexp', '^a\\.'])).toEqual(['a.c 2', 'a.b 1']);
    },
  );
});

describe('access to the server', () => {
  async function accessWith(config, env = {}) {
    const repository = line(0);
    for (const entry of config) repository.git('config', '--add', ...entry);
    const git = new Git(repository.path, { env: cleanEnv() });
    return git.with({ config: await remoteAccess(git, SERVER, 'ours', { HOME: newFolder(), ...env }) });
  }

  it.each([
    ['is over HTTPS without a key', [], {}, `${SERVER}/acme/lib`],
    ["is over SSH with the checkout's key", [['core.sshCommand', 'ssh -i key']], {}, 'git@127.0.0.1:acme/lib'],
    ['is over SSH with an agent', [], { SSH_AUTH_SOCK: '/tmp/agent' }, 'git@127.0.0.1:acme/lib'],
  ])('%s', async (_, config, env, url) => {
    const git = await accessWith(config, env);
    expect(await git.ask(['ls-remote', '--get-url', 'git@127.0.0.1:acme/lib'])).toBe(url);
  });

  it('follows the rules that the checkout left in a submodule, even with an agent', async () => {
    const repository = line(0);
    repository.git('submodule', 'add', '--quiet', `file://${line(0).path}`, 'lib');
    repository.git('-C', 'lib', 'config', `url.${SERVER}/.insteadOf`, 'org-7@127.0.0.1:');
    const git = new Git(repository.path, { env: cleanEnv() });
    const config = await remoteAccess(git, SERVER, undefined, { HOME: newFolder(), SSH_AUTH_SOCK: '/tmp/agent' });
    expect(config).toEqual([[`url.${SERVER}/.insteadof`, 'org-7@127.0.0.1:']]);
  });

  it("keeps the user's other headers, and prefers the checkout's credential", async () => {
    const key = `http.${SERVER}/.extraheader`;
    const git = await accessWith(['X-Gate: open', 'AUTHORIZATION: basic theirs'].map((header) => [key, header]));
    const values = await git.run(['config', '--get-all', `http.${SERVER}.extraheader`]);
    expect(values).toBe('\nX-Gate: open\nAUTHORIZATION: basic theirs\n');
  });
});
