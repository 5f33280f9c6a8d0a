import type { Report } from '../formats/report.ts';
import { FULL_ROOM, type PageContext, type Room } from './context.ts';
import { cure } from './culprit/cure.ts';
import { deed, describeCulprit, type Found } from './culprit/found.ts';
import { explainRelease } from './dependencies/release.ts';
import { dependencySection } from './dependencies/section.ts';
import { otherTests, quoteFailure, quoteUntestable, reproduction } from './failure.ts';
import { chart, filesFold, logFold, rangeFold, runsFold } from './folds.ts';
import { huntAgain } from './hunt-again.ts';
import { candidateList } from './no-culprit/candidates.ts';
import { explainNoCulprit } from './no-culprit/no-culprit.ts';
import { notesOn } from './notes.ts';
import { Phrases } from './phrases.ts';
import { whereItFails } from './places/places.ts';
import { describePollution } from './pollution.ts';
import { titleOf } from './title.ts';
import { explainUpstream, linesOrUpstream, whyNoUpstream } from './upstream.ts';
import { history, otherStep, sinceLastGreen, sources } from './workflow.ts';
import { joinSections, list, paragraph, say, strong, type Page, type Section } from './writers/nodes.ts';

/** The page of the finding that the report has in front. */
export function composePage(report: Report, context: PageContext, room: Room = FULL_ROOM): Page {
  const phrases = new Phrases(report, context);
  return {
    title: titleOf(report),
    ...joinSections(
      otherStep(phrases),
      history(phrases),
      whereItFails(context.places ?? []),
      composeFinding(phrases, room),
      huntAgain(phrases, room, { resumes: report.status === 'incomplete' }),
      sources(phrases, { place: report.status !== 'found' }),
    ),
  };
}

/** All that is about the finding itself, to stand alone or among others. */
export function composeFinding(phrases: Phrases, room: Room): Section {
  const { report } = phrases;
  const { result } = report;
  const firstScreen =
    result.status === 'found'
      ? culpritScreen(phrases, result, room)
      : joinSections(
          report.dependency
            ? explainRelease(phrases, report.dependency)
            : report.upstream
              ? explainUpstream(phrases, report.upstream, room)
              : explainNoCulprit(phrases, result),
          whyNoUpstream(phrases),
          dependencySection(phrases, room),
          sinceLastGreen(phrases),
          candidateList(phrases, room),
          quoteUntestable(phrases, room),
          chart(report),
          quoteFailure(phrases, room),
          otherTests(phrases, room),
          describePollution(phrases),
        );
  const folds = [filesFold(report, room), rangeFold(phrases, room), runsFold(report, room), logFold(report, room)];
  return joinSections(firstScreen, reproduction(phrases, room), list(notesOn(phrases)), {
    lead: [],
    folds: folds.flat(),
  });
}

/** In the order in which an author asks: which test, how it fails, which commit, which lines, and what to do. */
function culpritScreen(phrases: Phrases, found: Found, room: Room): Section {
  return joinSections(
    [paragraph(strong(say`A commit ${deed(phrases)}`), say`${phrases.where}.`)],
    quoteFailure(phrases, room),
    otherTests(phrases, room),
    describePollution(phrases),
    describeCulprit(phrases, found),
    dependencySection(phrases, room),
    linesOrUpstream(phrases, room),
    cure(phrases, found, room),
    chart(phrases.report),
  );
}
