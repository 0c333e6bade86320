import { Random } from '../harness/random';
import { phrase, times } from './values';
import type { Workload } from './workload';

// Between them, UTF-8 sequences of every length, and both of V8's string representations.
const VOCABULARIES = [
  'le café est déjà prêt à côté de la fenêtre où un garçon lit pendant cet été',
  'die Straße führt über eine schöne Brücke zum größten Gebäude der Stadt',
  'утром город просыпается и люди идут по мосту через широкую реку',
  'في الصباح تستيقظ المدينة ويعبر الناس الجسر فوق النهر',
  '朝 の 東京 では 電車 が 静かに 橋 を 渡り コーヒー を 飲みます',
  'great trip 🎉 loved the food 🍜 and the views 🌄 see you soon 👋',
].map((sentence) => sentence.split(' '));

const random = new Random(4);

export const text: Workload = {
  name: 'text',
  description: 'articles in French, German, Russian, Arabic, Japanese, and English with emoji',
  shape: {
    name: 'Article',
    fields: { author: 'string', title: 'string', summary: 'string', body: 'string', tags: ['string'] },
  },
  documents: times(48, (index) => {
    const words = VOCABULARIES[index % VOCABULARIES.length];
    return {
      author: phrase(random, 2, 2, words),
      title: phrase(random, 3, 8, words),
      summary: phrase(random, 15, 30, words),
      body: phrase(random, 80, 200, words),
      tags: times(4, () => random.pick(words)),
    };
  }),
};
