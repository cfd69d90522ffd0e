// Forbids import circles. ESLint's plugins for that skip `import type`, so this is a tool of its own.
export default {
  forbidden: [{ name: "no-circular", severity: "error", from: {}, to: { circular: true } }],
  options: {
    // Counts the imports that the compiler erases.
    tsPreCompilationDeps: true,
    exclude: "node_modules",
    skipAnalysisNotInRules: true,
  },
};
