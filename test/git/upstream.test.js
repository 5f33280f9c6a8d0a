import { expect, it } from 'vitest';
import { nameRemote } from '../../src/git/upstream.ts';

it.each([
  ['https://github.com/acme/lib.git', 'acme/lib', 'https://github.com/acme/lib'],
  ['https://user:s3cret@git.example.com/group/acme/lib/', 'group/acme/lib', 'https://git.example.com/group/acme/lib'],
  ['https://git.example.com/lib.git?token=s3cret', 'lib', 'https://git.example.com/lib'],
  ['git@github.com:acme/lib.git', 'acme/lib', 'https://github.com/acme/lib'],
  ['ssh://git@git.example.com:2222/acme/lib.git', 'acme/lib', undefined],
  ['file:///srv/git/lib.git', 'lib', undefined],
  ['/srv/git/lib', 'lib', undefined],
])('the remote %s is called %s', (address, repository, url) => {
  expect(nameRemote(address)).toEqual({ repository, url });
});
