// devalue is an ES module only. The CommonJS build puts a bundle of it in the place of this file.
export { defaultStringifyOperations, parse, stringify } from "devalue";
