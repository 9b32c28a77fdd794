/** Lists of moves from the first node, which between them take every edge. */
export function toursOf(nodes) {
  const routes = new Map([[nodes[0], []]]);
  for (const [node, route] of routes) {
    for (const { move, to } of node.edges) if (!routes.has(to)) routes.set(to, [...route, move]);
  }

  // Edges that come back to their node are popped first, so that one tour takes them all.
  const loopsLast = (node) => [
    ...node.edges.filter(({ to }) => to !== node),
    ...node.edges.filter(({ to }) => to === node),
  ];
  const untaken = new Map(nodes.map((node) => [node, loopsLast(node)]));

  const tours = [];
  for (const [node, route] of routes) {
    while (untaken.get(node).length > 0) {
      const tour = [...route];
      for (let edge = untaken.get(node).pop(); edge; edge = untaken.get(edge.to).pop()) {
        tour.push(edge.move);
      }
      tours.push(tour);
    }
  }
  return tours;
}
