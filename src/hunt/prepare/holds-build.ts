import type { Repository } from '../../git/repository.ts';

// Installs, caches, logs and version stamps are not made from the source.
const NO_BUILD =
  /(?:^|\/)(?:node_modules|\.?venv|env|vendor|__pycache__|\.[\w-]+|[^/]+\.egg-info|coverage|htmlcov|logs?|tmp|reports?|test-results)(?:\/|$)|\.(?:log|pyc|xml|txt)$|version[^/]*$/i;

/** Whether the checkout has ignored files that may have been built from its source. */
export async function holdsBuild({ git }: Repository): Promise<boolean> {
  const ignored = await git.fields(['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']);
  return ignored.some((path) => !NO_BUILD.test(path));
}
