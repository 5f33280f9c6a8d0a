import { readSavedHunt, writeSavedHunt } from '../../src/formats/saved-hunt.ts';

/** A simulated test that fails where the file is. */
export const brokenBy = (title, path, file) => ({ title, file, check: ({ has }) => !has(path) });
export const sound = (title, file) => ({ title, file, check: () => true });

/** Each finding as its culprit's name, or else its status, with the titles of its tests. */
export const findingsOf = (repository, { report }) =>
  report.findings.map(({ commit, status, tests }) => [
    commit ? repository.nameOf(commit) : status,
    ...tests.map((name) => name.split('::').at(-1)),
  ]);

/** What the issues of a hunt hand to the next night, by way of the stored form. */
export const storedBy = ({ report, savedFor }, occasion = 'later') =>
  report.findings.map((finding) => ({ saved: readSavedHunt(writeSavedHunt(savedFor([finding]))), occasion }));
