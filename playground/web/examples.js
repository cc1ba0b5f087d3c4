// The list of examples. Its arrow keys only browse, since opening one replaces the program.

/** The milliseconds within which a change counts as the work of the last key. */
const KEY_TIME = 200;

export function offerExamples(select, examples, open) {
  /** A key is down that may change the selection. */
  let isBrowsing = false;
  /** The selection has been changed by such a key, and is not open. */
  let isPending = false;

  function pick() {
    const index = select.value;
    isPending = false;
    open(examples[index]);
    select.value = index;
  }

  function giveUp() {
    if (isPending) select.selectedIndex = 0;
    isPending = isBrowsing = false;
  }

  select.append(...examples.map((example, index) => new Option(example.title, index)));
  select.onkeydown = (event) => {
    const opensList = ["Enter", " ", "F4"].includes(event.key) || event.altKey;
    if (opensList && isPending) {
      event.preventDefault();
      pick();
    }
    isBrowsing = !opensList;
    // On some systems an arrow key opens the list, which then takes the key's release.
    setTimeout(() => (isBrowsing = false), KEY_TIME);
  };
  select.onchange = () => (isBrowsing ? (isPending = true) : pick());
  select.onblur = select.onpointerdown = giveUp;
}
