export function pageOf(items, { query, url }, wrap = (page) => page) {
  const size = Math.min(100, Number(query.per_page ?? 30));
  const page = Number(query.page ?? 1);
  url.searchParams.set('page', page + 1);
  return [
    200,
    wrap(items.slice((page - 1) * size, page * size)),
    items.length > page * size ? { link: `<${url}>; rel="next"` } : {},
  ];
}
