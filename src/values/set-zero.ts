/** What `setBSON` returns to make the value `null`. */
export const SET_ZERO: unique symbol = Symbol.for('bson-mapper.SET_ZERO');
