// What `bundle.js` defines.

/** The path and the text of each example. */
declare const EXAMPLES: [string, string][];
/** The text that a first visit shows. */
declare const WELCOME: string;
