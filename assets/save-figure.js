/**
 * Buttons that save a Streamlit chart as SVG or PNG, with the Plotly that drew it. Nothing leaves the browser.
 * @param {{parentElement: HTMLElement, data: {chart: string, file: string, hint: string}}} component
 */
export default function ({ parentElement, data }) {
  const row = document.createElement("div");
  row.className = "stepscope-save";
  row.appendChild(document.createElement("span")).textContent = data.hint;
  for (const format of ["svg", "png"]) {
    const button = row.appendChild(document.createElement("button"));
    button.textContent = `Save ${format.toUpperCase()}`;
    button.onclick = () => {
      const chart = document.querySelector(`.st-key-${data.chart} .js-plotly-plot`);
      const size = { width: 800, height: 500, scale: format === "png" ? 2 : 1 };
      if (chart) /** @type {any} */ (window).Plotly.downloadImage(chart, { format, filename: data.file, ...size });
    };
  }
  parentElement.querySelector(".stepscope-save")?.remove();
  parentElement.append(row);
}
