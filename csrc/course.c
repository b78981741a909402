#include "course.h"

#include "clock.h"

static int fits_time(const lam_course *course) {
    return course->plan.iterations == LAM_ENDLESS;
}

uint64_t lam_course_left(const lam_course *course) {
    return fits_time(course) ? LAM_ENDLESS / 4 : course->plan.iterations - course->iterations;
}

double lam_course_near_target(const lam_course *course) {
    double target = course->plan.target_cost;
    return lam__min(isfinite(target) ? target + 1e-9 * fabs(target) : target, DBL_MAX);
}

static void check_iterations(lam_course *course) {
    if (course->status == LAM_RUNNING && course->iterations == course->plan.iterations)
        course->status = LAM_OUT_OF_ITERATIONS;
}

void lam_course_begin(lam_course *course, double begun) {
    const lam_plan *plan = &course->plan;
    double now = lam_now();
    course->pace =
        lam_pace_begin(now, plan->seconds - (now - begun), plan->unpredictable ? 32 : 1 << 20,
                       fits_time(course) ? plan->trace_length : 0);
    check_iterations(course);
    if (course->status == LAM_RUNNING && lam_pace_expired(&course->pace))
        course->status = LAM_OUT_OF_TIME;
}

void lam_course_resume(lam_course *course, double spent) {
    lam_course_begin(course, lam_now());
    course->pace.begun -= spent;
    if (course->status == LAM_RUNNING && lam_pace_expired(&course->pace))
        course->status = LAM_OUT_OF_TIME;
}

static uint64_t next_sample_iteration(const lam_course *course) {
    uint64_t k = course->traced + 1, samples = course->plan.trace_length;
    uint64_t length = course->plan.iterations;
    if (k > samples || fits_time(course))
        return LAM_ENDLESS;
    return length / samples * k + length % samples * k / samples;
}

static void stride(lam_course *course, const lam_runner *runner, void *self, uint64_t count) {
    /* A function of the user's may turn slow at any call, and a time limit has to hold even so. */
    int wary = course->plan.unpredictable && course->plan.seconds < INFINITY;
    double deadline = course->pace.begun + course->pace.duration;
    uint64_t end = lam_fewer(course->iterations + count, course->plan.iterations);
    do {
        uint64_t sample_at = next_sample_iteration(course);
        runner->iterate(self, wary ? 1 : lam_fewer(end, sample_at) - course->iterations);
        if (course->iterations == sample_at) {
            runner->sample(self);
            course->traced++;
        }
        check_iterations(course);
    } while (course->status == LAM_RUNNING && course->iterations < end &&
             !(wary && lam_now() >= deadline));
}

static void follow_clock(lam_course *course, const lam_runner *runner, void *self) {
    int expired = lam_pace_expired(&course->pace);
    if (fits_time(course)) {
        double fraction = expired ? 1 : lam_pace_fraction(&course->pace);
        runner->rescale(self, fraction, lam_pace_length(&course->pace));
        double due = fraction * (double)course->plan.trace_length;
        for (; (double)course->traced + 1 <= due; course->traced++)
            runner->sample(self);
    }
    if (expired && course->status == LAM_RUNNING)
        course->status = LAM_OUT_OF_TIME;
}

lam_status lam_course_advance(lam_course *course, const lam_runner *runner, void *self,
                              double seconds, uint64_t count) {
    double since = lam_now(), slice_end = since + seconds;
    while (course->status == LAM_RUNNING && count) {
        uint64_t before = course->iterations;
        stride(course, runner, self, lam_fewer(course->pace.stride, count));
        count -= course->iterations - before;
        double now = lam_now();
        lam_pace_record(&course->pace, course->iterations - before, since, now);
        if (course->status == LAM_RUNNING)
            follow_clock(course, runner, self);
        if (now >= slice_end)
            break;
        since = now;
    }
    return course->status;
}

double lam_course_fraction(const lam_course *course) {
    double of_time = lam_pace_fraction(&course->pace);
    if (fits_time(course))
        return course->status == LAM_OUT_OF_TIME ? 1 : of_time;
    if (course->plan.iterations == 0)
        return 1;
    return lam__max((double)course->iterations / (double)course->plan.iterations, of_time);
}
