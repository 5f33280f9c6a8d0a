import { describe, expect, it } from 'vitest';
import { place } from '../../../src/github/issues/placement.ts';
import { passesNeededFor, topicsOf } from '../../../src/github/issues/topics.ts';

const NOW = Date.parse('2026-06-01T00:00:00Z');
const daysAgo = (days) => new Date(NOW - days * 86_400_000).toISOString();
const RANGE = { bad: 'tip', goods: ['green'], origin: 'last-green' };

const finding = (status, testIds, fields) => ({ status, commit: null, testIds, range: RANGE, ...fields });
const broke = (commit, ...testIds) => finding('found', testIds, { commit });
const release = (to, ...testIds) => finding('good-fails', testIds, { dependency: { name: 'rounder', to } });
const old = (...testIds) => finding('good-fails', testIds);
const walked = (...testIds) => finding('good-fails', testIds, { range: { goods: ['older'], origin: 'walk' } });

const open = (marker, fields) => ({
  isOpen: true,
  createdAt: daysAgo(2),
  marker: {
    status: marker.culprit ? 'found' : 'good-fails',
    branch: 'main',
    good: 'green',
    announced: true,
    ...marker,
  },
  ...fields,
});
const closed = (marker, days = 1) => open(marker, { isOpen: false, closedAt: daysAgo(days) });
const ROUNDER = { dependency: { name: 'rounder', version: '2' }, tests: ['a'] };
const UNFINISHED = { status: 'incomplete', tests: ['a', 'b'] };

/** The issues are numbered from 1, in the order given. */
function decide(findings, given, { asked, closedByUs = [], fixedLater = [] } = {}) {
  const issues = given.map((issue, index) => ({ ...issue, number: index + 1 })).toReversed();
  const situation = {
    issues,
    job: { branch: 'main' },
    now: NOW,
    closedByUs: new Set(closedByUs),
    fixedLater: new Set(fixedLater),
  };
  return place(topicsOf(findings), { ...situation, asked: issues.find(({ number }) => number === asked) })
    .map(({ action, issue }) => (issue ? `${action} ${issue.number}` : action))
    .join(', ');
}

describe('where a finding goes', () => {
  const five = [...'vwxyz'].map((name) => broke(name, name));

  // prettier-ignore
  it.each([
    ['each culprit has an issue, and the rest share one', [broke('x', 'a'), old('b'), broke('y', 'c'), finding('ambiguous', ['d'])], [], 'create, create, create'],
    ['flaky and not reproduced are worth none', [finding('flaky', ['a']), finding('not-reproduced', ['b'])], [], 'ignore'],
    ['nor do they touch the shared issue', [finding('flaky', ['a'])], [open({ tests: ['a'] })], 'ignore'],
    ['unless they end its unfinished hunt', [finding('flaky', ['a'])], [open(UNFINISHED)], 'update 1'],
    ['an aborted search goes nowhere', [broke('x', 'a'), finding('aborted', ['b'])], [], 'create'],
    ['a known culprit keeps its issue whatever its tests', [broke('x', 'b')], [open({ culprit: 'x', tests: ['a'] })], 'update 1'],
    ['and on whatever branch', [broke('x', 'a')], [open({ culprit: 'x', branch: 'next' })], 'update 1'],
    ['another culprit of the same test is another issue', [broke('y', 'a')], [open({ culprit: 'x', tests: ['a'] })], 'create'],
    ["another branch's shared issue is not this one's", [old('a')], [open({ branch: 'next', tests: ['a'] })], 'create'],
    ['an issue that another job is filing is left to it', [broke('x')], [open({ culprit: 'x', announced: false }, { createdAt: daysAgo(0) })], 'leave 1'],
    ['one that it gave up on is not', [broke('x')], [open({ culprit: 'x', announced: false })], 'update 1'],
    ['the first answer takes the unfinished issue', [broke('x', 'a'), broke('y', 'b')], [open(UNFINISHED)], 'update 1, create'],
    ['but not while other failures need it', [broke('x', 'a'), old('b')], [open(UNFINISHED)], 'create, update 1'],
    ['nor for other tests', [broke('x', 'c')], [open(UNFINISHED)], 'create'],
    ['nor after a green night', [broke('x', 'a')], [open({ ...UNFINISHED, good: 'earlier' })], 'create'],
    ['a release has its own issue', [old('b'), release('2', 'a')], [open({ tests: ['a', 'b'] })], 'create, update 1'],
    ['which is the shared one, if that had nothing else', [release('2', 'a')], [open({ tests: ['a'] })], 'update 1'],
    ['a newer release that still fails stays on it', [release('3', 'a')], [open(ROUNDER)], 'update 1'],
    ['a dismissed release stays dismissed', [release('2', 'a')], [closed(ROUNDER)], 'leave 1'],
    ['but not the next one', [release('3', 'a')], [closed(ROUNDER)], 'create'],
    ['a dismissed culprit stays dismissed for ever', [broke('x')], [closed({ culprit: 'x' }, 400)], 'leave 1'],
    ['without green runs a dismissal lasts a month', [walked('a')], [closed({ tests: ['a'] }, 29)], 'leave 1'],
    ['and no longer', [walked('a')], [closed({ tests: ['a'] }, 31)], 'create'],
    ['what we closed is reopened', [broke('x')], [closed({ culprit: 'x' })], 'reopen 1', { closedByUs: [1] }],
    ['only once', [broke('x')], [closed({ culprit: 'x', reopened: true })], 'leave 1', { closedByUs: [1] }],
    ['not by a rerun of an old night', [broke('x')], [closed({ culprit: 'x' })], 'leave 1', { fixedLater: [1] }],
    ['and not for other tests', [old('b')], [closed({ tests: ['a'] })], 'create', { closedByUs: [1] }],
    ['the sixth new issue waits', [...five, old('a')], [], 'create, create, create, create, create, postpone'],
    ['known ones do not count', [...five, old('a')], [open({ culprit: 'v' })], 'update 1, create, create, create, create, create'],
    ['an unfinished hunt never waits', [...five, finding('incomplete', ['a'])], [], 'create, create, create, create, postpone, create'],
    ['a re-bisect answers on its issue, and files no foreign failure', [broke('y', 'b'), broke('z', 'a')], [open({ culprit: 'x', tests: ['a'] })], 'ignore, update 1', { asked: 1 }],
    ['one that splits its tests files the other culprit', [broke('y', 'b'), broke('x', 'a')], [open({ culprit: 'x', tests: ['a', 'b'] })], 'create, update 1', { asked: 1 }],
    ['one that is unfinished keeps the answer', [finding('incomplete', ['a'])], [open({ culprit: 'x' })], 'keep-answer 1', { asked: 1 }],
  ])('%s', (_, findings, issues, expected, facts) => {
    expect(decide(findings, issues, facts)).toBe(expected);
  });
});

it.each([
  [5, 0, 1],
  [9, 1, 2],
  [5, 5, 5],
  [1, 99, 30],
])('a test that failed %i times and passed %i times counts as fixed after %i passes', (failures, passes, needed) => {
  const [topic] = topicsOf([{ ...broke('x', 'a'), sides: { after: { failures, passes } } }]);
  expect(passesNeededFor(topic)).toBe(needed);
});
