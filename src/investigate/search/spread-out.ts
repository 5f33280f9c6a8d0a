/** The middle, then the middles of the halves, and so on, so that any first few cover the line evenly. */
export function spreadOut(line: readonly string[], most: number): string[] {
  const order: string[] = [];
  const parts = [line];
  for (const part of parts) {
    if (part.length === 0 || order.length >= most) continue;
    const middle = part.length >> 1;
    order.push(part[middle]!);
    parts.push(part.slice(middle + 1), part.slice(0, middle));
  }
  return order;
}
