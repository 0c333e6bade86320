// The built entry points other than the main one have their declarations in folders of their own.

declare module '*/dist/mongodb.js' {
  export * from 'bson-mapper/mongodb';
}

declare module '*/dist/query.js' {
  export * from 'bson-mapper/query';
}
