// Passes numbers through a ring with a mutex and two conditions: queue SENDERS RECEIVERS CAPACITY COUNT
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER, has_values = PTHREAD_COND_INITIALIZER;
static long *slots, capacity, head, len, each;
static bool is_closed;

static void send(long value) {
    pthread_mutex_lock(&mutex);
    while (len == capacity) pthread_cond_wait(&has_room, &mutex);
    long slot = head + len++;
    slots[slot < capacity ? slot : slot - capacity] = value;
    pthread_mutex_unlock(&mutex);
    pthread_cond_signal(&has_values);
}

static bool receive(long *value) {
    pthread_mutex_lock(&mutex);
    while (len == 0 && !is_closed) pthread_cond_wait(&has_values, &mutex);
    bool is_received = len > 0;
    if (is_received) {
        *value = slots[head];
        head = head + 1 < capacity ? head + 1 : 0;
        len--;
    }
    pthread_mutex_unlock(&mutex);
    pthread_cond_signal(&has_room);
    return is_received;
}

static void *send_all(void *unused) {
    for (long value = 0; value < each; value++) send(value);
    return unused;
}

static void *receive_all(void *result) {
    long sum = 0, value;
    while (receive(&value)) sum += value;
    *(long *)result = sum;
    return NULL;
}

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    long sender_count = atol(argv[1]), receiver_count = atol(argv[2]);
    capacity = atol(argv[3]);
    each = atol(argv[4]) / sender_count;
    slots = calloc(capacity, sizeof *slots);
    pthread_t senders[sender_count], receivers[receiver_count];
    long sums[receiver_count], total = 0;
    for (long i = 0; i < sender_count; i++) pthread_create(&senders[i], NULL, send_all, NULL);
    for (long i = 0; i < receiver_count; i++) pthread_create(&receivers[i], NULL, receive_all, &sums[i]);
    for (long i = 0; i < sender_count; i++) pthread_join(senders[i], NULL);
    pthread_mutex_lock(&mutex);
    is_closed = true;
    pthread_mutex_unlock(&mutex);
    pthread_cond_broadcast(&has_values);
    for (long i = 0; i < receiver_count; i++) {
        pthread_join(receivers[i], NULL);
        total += sums[i];
    }
    printf("%ld\n", total);
}
