import { BODY_LIMIT, writeBody, type Body } from '../../formats/issue-body.ts';
import type { Place } from '../../formats/places.ts';
import { placesFold, whereItFails } from '../../report/places/places.ts';
import { writeMarkdown, writeSection } from '../../report/writers/markdown.ts';

const SECTION = /<!-- firstbad-places -->[^]*?<!-- \/firstbad-places -->/g;
const ROWS = [1024, 256, 100, 20];
export const LEAST_PAGE = 4000;
// For the fields that are added to the marker as it is written.
const MARGIN = 600;

const fenced = (markdown: string) => markdown && `<!-- firstbad-places -->\n\n${markdown}\n<!-- /firstbad-places -->`;

/** The body with its places written anew from the marker, so that any leg can change them and leave the page alone. */
export function withPlacesShown(body: Body, repositoryUrl?: string): Body {
  const { places = [] } = body.marker;
  const page = body.page.replace(SECTION, '').trim();
  const top = fenced(writeMarkdown(whereItFails(places)));
  const compose = (middle: string, rows: number, state: string): Body => {
    const fold = fenced(writeSection({ lead: [], folds: placesFold(places, { rows, repositoryUrl }) }));
    return { ...body, state, page: [top, middle, fold].filter(Boolean).join('\n\n') };
  };
  const fits = (candidate: Body) => writeBody(candidate).length <= BODY_LIMIT - MARGIN;
  for (const rows of ROWS) {
    const whole = compose(page, rows, body.state);
    if (fits(whole)) return whole;
  }
  // The page comes back whole when its own leg next reports.
  const stateless = compose(page, ROWS.at(-1)!, '');
  return fits(stateless) ? stateless : compose(openingOf(page), ROWS.at(-1)!, '');
}

export const withPlaces = (body: Body, places: Place[], repositoryUrl?: string): Body =>
  withPlacesShown({ ...body, marker: { ...body.marker, places, branches: undefined } }, repositoryUrl);

/** Ends before the first code block or fold, so that none is left open. */
function openingOf(page: string): string {
  const plain = page.split(/^(?:```|<details>)/m)[0]!;
  return plain.length > LEAST_PAGE ? plain.slice(0, Math.max(0, plain.lastIndexOf('\n', LEAST_PAGE))) : plain;
}
