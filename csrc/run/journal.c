#include "journal.h"

size_t lam_journal_moves(size_t state_size, size_t move_size) {
    /* Small pages stay in the first-level cache, and are quick to replay. */
    size_t bytes = state_size / 4 > 2048 ? state_size / 4 : 2048;
    return bytes / move_size > 4 ? bytes / move_size : 4;
}

void lam_journal_copy(const lam_journal *journal, lam_context *context, void *to,
                      const void *from) {
    if (journal->copy)
        journal->copy(context, to, from);
    else
        memcpy(to, from, journal->state_size);
}

void lam_journal_turn(lam_journal *journal, lam__walk *walk) {
    if (walk->best_end) {
        lam_page spare = journal->kept;
        journal->kept = journal->open;
        journal->kept_end = walk->best_end;
        journal->open = spare;
        walk->best_end = NULL;
    }
    walk->next_move = journal->open.moves;
    walk->journal_end = journal->open.moves + journal->page_size;
    lam_journal_copy(journal, &walk->context, journal->open.base, walk->state);
}

int lam_journal_replay(const lam_journal *journal, const lam__walk *walk, lam_context *context,
                       void *state) {
    const lam_page *page = walk->best_end ? &journal->open : &journal->kept;
    const char *end = walk->best_end ? walk->best_end : journal->kept_end;
    if (!end)
        return 0;
    /* A short run often ends on its best state. After an error, though, that may be half made. */
    if (end == walk->next_move && page == &journal->open && !journal->copy &&
        !walk->context.error) {
        memcpy(state, walk->state, journal->state_size);
        return 1;
    }
    lam_journal_copy(journal, context, state, page->base);
    for (const char *move = page->moves; move != end && !context->error; move += walk->move_size)
        walk->problem->apply(context, state, move);
    return !context->error;
}

void lam_journal_forget(lam_journal *journal, lam__walk *walk) {
    journal->kept_end = walk->best_end = NULL;
}
