import './full/index.js';

export * from './lite/index.js';
