/* Start-up for an MPS2 board, AN385 (Cortex-M3) or AN500 (Cortex-M7). It prints and exits by
 * semihosting. */
#include "board.h"
#include "print.h"

#include <stdbool.h>
#include <stdint.h>

/* From mps2.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t stack_limit[], stack_top[];
extern volatile uint32_t timer[], coprocessor_access;

int main(void);
void reset(void);

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18 };
enum { TIMER_CONTROL, TIMER_VALUE, TIMER_RELOAD };
enum { APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

#define STACK_PAINT UINT32_C(0xa5c3e187)

static void semihost(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) {
    semihost(SYS_WRITE0, (uintptr_t)text);
}

/* Under qemu -icount shift=0 an instruction takes 1 ns, and the timer counts down at 25 MHz. */
uint32_t board_instructions(void) {
    return 40 * ~timer[TIMER_VALUE];
}

static void halt(bool success) {
    semihost(SYS_EXIT, success ? APPLICATION_EXIT : RUN_TIME_ERROR);
}

static void fault(void) {
    board_print("processor fault\n");
    halt(false);
}

/* The stack's unused part is painted; how much paint is gone afterwards is its greatest depth. */
static void paint_stack(void) {
    uint32_t *pointer;
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
    for (volatile uint32_t *word = stack_limit; word < pointer; word++) {
        *word = STACK_PAINT;
    }
}

static int64_t stack_used(void) {
    const uint32_t *word = stack_limit;
    while (*word == STACK_PAINT) {
        word++;
    }
    return (int64_t)((uintptr_t)stack_top - (uintptr_t)word);
}

void reset(void) {
    const uint32_t *from = data_image;
    for (uint32_t *word = data_start; word < data_end; word++) {
        *word = *from++;
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
#ifdef __ARM_FP
    coprocessor_access |= 0xfu << 20;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    timer[TIMER_RELOAD] = timer[TIMER_VALUE] = UINT32_MAX;
    timer[TIMER_CONTROL] = 1;
    paint_stack();
    int status = main();
    print_line("bytes", "stack", "painted", stack_used());
    halt(status == 0);
}

/* Reset, NMI and HardFault, which the other faults escalate to. mps2.ld puts the stack's top first.
 */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset, fault,
                                                                                   fault};
