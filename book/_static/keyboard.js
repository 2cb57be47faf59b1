// For keyboards and screen readers. Whatever scrolls sideways can take the focus, and the arrow keys.
{
  const BOXES = "div.math mjx-container, .cell_output .output, .companion-output, article pre";
  function offerFocus() {
    const boxes = [...document.querySelectorAll(BOXES)];
    const scrolling = boxes.filter((box) => box.scrollWidth > box.clientWidth);
    for (const box of scrolling) box.tabIndex = 0;
  }
  equationsFitted.then(offerFocus);
  document.addEventListener("equations-fitted", offerFocus);
  // Many things may unfold at once, and measuring is slow.
  let frame;
  function soon() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(offerFocus);
  }
  addEventListener("resize", soon);
  document.addEventListener("toggle", soon, true);
  // Their own words name these controls, and the labels that they come with would hide them.
  for (const button of document.querySelectorAll(".search-button-field, details.hide > summary")) button.removeAttribute("aria-label");
  // The theme would turn the page instead.
  addEventListener("keydown", (event) => {
    if (/^Arrow(Left|Right)$/.test(event.key) && event.target.matches(BOXES)) event.stopPropagation();
  }, true);
}
