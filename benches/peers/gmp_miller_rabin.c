/* The peer for --method mr: a filter that runs Miller-Rabin rounds with random bases on GMP.
 * Usage: gmp_miller_rabin FILE ROUNDS. The file has one odd number above 3 on each line. */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <gmp.h>

/* These are reused for every number, so that the peer spends no time on allocation. */
static mpz_t n, n_minus_1, base_count, odd_part, power;
static gmp_randstate_t generator;

static bool passes_one_round(mp_bitcnt_t twos) {
    mpz_urandomm(power, generator, base_count);
    mpz_add_ui(power, power, 2);
    mpz_powm(power, power, odd_part, n);
    if (mpz_cmp_ui(power, 1) == 0) return true;
    while (mpz_cmp(power, n_minus_1) != 0) {
        if (--twos == 0) return false;
        mpz_mul(power, power, power);
        mpz_tdiv_r(power, power, n);
    }
    return true;
}

static bool passes(long rounds) {
    mpz_sub_ui(n_minus_1, n, 1);
    mpz_sub_ui(base_count, n, 3);
    mp_bitcnt_t twos = mpz_scan1(n_minus_1, 0);
    mpz_tdiv_q_2exp(odd_part, n_minus_1, twos);
    while (rounds-- > 0) {
        if (!passes_one_round(twos)) return false;
    }
    return true;
}

int main(int count, char **arguments) {
    FILE *input = count == 3 ? fopen(arguments[1], "r") : NULL;
    if (input == NULL) {
        fputs("usage: gmp_miller_rabin FILE ROUNDS\n", stderr);
        return 2;
    }
    long rounds = atol(arguments[2]);
    mpz_inits(n, n_minus_1, base_count, odd_part, power, NULL);
    gmp_randinit_default(generator);
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, input) > 0) {
        if (mpz_set_str(n, line, 10) == 0 && passes(rounds)) fputs(line, stdout);
    }
    return 0;
}
