/* The board has megabytes; these are the sizes of a modest STM32. There is no heap. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 192K
}

ENTRY(reset)

timer = 0x40000000;
coprocessor_access = 0xe000ed88;

SECTIONS {
    .text : {
        LONG(stack_top)
        KEEP(*(.vectors))
        *(.text* .rodata*)
    } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* Twice the budget, so that an overrun is measured; first, so that a greater one faults. */
    .stack (NOLOAD) : {
        stack_limit = .;
        . += 16K;
        stack_top = .;
    } > RAM
    .data : ALIGN(8) {
        data_start = .;
        *(.data*)
        data_end = ALIGN(4);
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);
    .bss : ALIGN(8) {
        bss_start = .;
        *(.bss* COMMON)
        bss_end = ALIGN(4);
    } > RAM
}
