/** The direction of the library's imports, as rules for dependency-cruiser. */

/** Each may import itself and those after it. */
const LAYERS = {
  "mod.ts": "^mod\\.ts$",
  testing: "^testing/",
  monitor: "^monitor/",
  "flow/worker.ts": "^flow/worker\\.ts$",
  workers: "^workers/",
  service: "^service/",
  operators: "^operators/",
  "flow/mod.ts": "^flow/mod\\.ts$",
  "flow/bridges": "^flow/bridges/",
  "flow/hot": "^flow/hot/",
  flow: "^flow/(?!mod\\.ts|worker\\.ts)[^/]+$",
  channels: "^channels/",
  scope: "^scope/",
  _core: "^_core/",
};

/** The lint plugin and the library import nothing from each other. */
const LINT = "^lint/";

const paths = Object.values(LAYERS);

module.exports = {
  forbidden: [
    { name: "circle", from: {}, to: { circular: true } },
    {
      name: "leaves-the-library",
      from: { path: paths },
      to: { pathNot: paths },
    },
    { name: "leaves-lint", from: { path: LINT }, to: { pathNot: LINT } },
    ...Object.keys(LAYERS).slice(1).map((layer, above) => ({
      name: `points-up-from-${layer}`,
      from: { path: LAYERS[layer] },
      to: { path: paths.slice(0, above + 1) },
    })),
  ].map((rule) => ({ ...rule, severity: "error" })),
  options: {
    parser: "swc",
    exclude: "_test\\.ts$",
    doNotFollow: "node_modules",
  },
};
