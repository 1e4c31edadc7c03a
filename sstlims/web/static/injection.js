// The page of one injection: its channels as they were recorded.

import { Chromatogram } from "./chromatogram.js";
import { SERIES } from "./plots.js";

const choice = document.getElementById("channel");

if (choice) {
  const chromatogram = new Chromatogram(document.querySelector(".stage"));
  const show = () => {
    const trace = `${choice.dataset.path}?${new URLSearchParams({ channel: choice.value })}`;
    const { unit } = choice.selectedOptions[0].dataset;
    chromatogram.series = [{ name: choice.value, unit, trace, colour: SERIES[0] }];
    chromatogram.show({});
  };
  choice.addEventListener("change", show);
  show();
}
