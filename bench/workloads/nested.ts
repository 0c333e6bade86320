import { mongodbWorkload } from './mongodb';
import { numbered, times, token } from './values';

export const nested = mongodbWorkload({
  name: 'nested',
  description: '14 subdocuments of 15 strings or integers',
  file: 'large_doc_nested.json',
  standIn(random) {
    const labels = () => numbered('label', 15, () => token(random, 30));
    const counts = () => numbered('count', 15, () => random.integer(0, 999));
    return {
      ...numbered('group_of_labels_', 5, labels),
      list_of_label_groups: times(2, labels),
      ...numbered('group_of_counts_', 7, counts),
    };
  },
});
