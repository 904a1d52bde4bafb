// The order of a list is the airline's preference, which settles equal gains.

function moveUp(list, row) {
  const { packages } = list;
  const position = list.rows.indexOf(row);
  packages.splice(position - 1, 0, ...packages.splice(position, 1));
  list.replace(packages);
  row.element.querySelector('[data-action="Move up"]:enabled, [data-action="Show"]').focus();
}

/** The buttons of a row whose place matters. In a sorted view, moving it would show nothing. */
export function orderActions(list, builder, row) {
  const mover = list.action(row, "Move up", "up", () => moveUp(list, row));
  mover.disabled = row === list.rows[0] || list.sorter.isOn;
  return [mover, list.action(row, "Show", null, () => builder.load(row.listed))];
}
