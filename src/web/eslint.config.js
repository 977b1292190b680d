import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  ...typescript.config({
    files: ["page/*.ts", "bundle.js"],
    extends: [js.configs.recommended, typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true }, globals: { Buffer: "readonly", console: "readonly" } },
    rules: { "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }] },
  }),
  { files: ["tests/*.js"], rules: { ...js.configs.recommended.rules, "no-undef": "off" } },
];
