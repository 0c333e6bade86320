import { itChecksQueries } from '../support/query-types';
import { PROJECT_TSC } from '../support/type-check';

describe('the types of filters, updates and pipelines', () => {
  itChecksQueries(async () => PROJECT_TSC, 'in TypeScript 7');
});
