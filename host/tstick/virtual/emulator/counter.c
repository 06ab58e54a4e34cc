/* A QEMU plugin that counts Xtensa instructions between the interpreter's calls and returns.
 *
 * MicroPython calls every function through a C function that belongs to the function's type, with
 * the function object as its first argument. Watching those few addresses profiles the firmware
 * without changing it. The emulator must run both cores in one thread, as -icount does.
 */
#include <stddef.h>
#include <stdint.h>

/* What this needs of QEMU 8.1 and GLib, so that it compiles without their headers. */
typedef struct { uint8_t *data; unsigned length; } Bytes;
Bytes *g_byte_array_new(void);
void *qemu_get_cpu(int index);
void cpu_physical_memory_rw(uint64_t address, void *buffer, uint64_t size, _Bool is_write);
int xtensa_cpu_gdb_read_register(void *cpu, Bytes *to, int number);
size_t qemu_plugin_tb_n_insns(const void *block);
uint64_t qemu_plugin_tb_vaddr(const void *block);
void *qemu_plugin_tb_get_insn(const void *block, size_t index);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*call)(uint64_t, void *));
void qemu_plugin_register_vcpu_tb_exec_cb(void *block, void (*call)(unsigned, void *), int, void *);
void qemu_plugin_register_vcpu_insn_exec_inline(void *insn, int operation, void *to, uint64_t add);

enum { PS = 73, THREADPTR = 74, A0 = 157, SP = 158 }; /* as GDB numbers the ESP32's registers */
enum { MOST_ENTRIES = 16, MOST_DEPTH = 64, STACK_BYTES = 16 * 1024 };
enum { RAM_START = 0x3FFAE000, RAM_END = 0x40000000 };

/* A call, or with no function a return. The counts are since the event before: in the
 * interpreter's task, and in every other task and interrupt on either core. */
typedef struct { uint32_t function, depth, own, elsewhere; } Event;

int qemu_plugin_version = 1;

static uint64_t executed, counted;
static uint32_t entries[MOST_ENTRIES], generator_type, task, stack_top, own, elsewhere, depth;
static struct { uint32_t returns_to, sp; } frames[MOST_DEPTH];
static Event *events;
static int entry_count, event_count, room, was_own;

static uint32_t read_register(unsigned core, int number)
{
    static Bytes *bytes;
    if (!bytes) bytes = g_byte_array_new();
    bytes->length = 0;
    xtensa_cpu_gdb_read_register(qemu_get_cpu(core), bytes, number);
    return *(uint32_t *)bytes->data;
}

static uint32_t read_word(uint32_t address)
{
    uint32_t word = 0;
    if (address >= RAM_START && address < RAM_END && address % 4 == 0)
        cpu_physical_memory_rw(address, &word, sizeof word, 0);
    return word;
}

static void note(uint32_t function)
{
    events[event_count++] = (Event){function, depth, own, elsewhere};
    own = elsewhere = 0;
}

static void enter(unsigned core, uint32_t pc, uint32_t sp)
{
    /* The window has not turned yet, so the callee's a0 and a2 lie above the caller's. */
    int callee = A0 + 4 * (read_register(core, PS) >> 16 & 3);
    while (depth && frames[depth - 1].sp <= sp) depth--; /* an exception unwound these */
    if (depth == MOST_DEPTH) return;
    frames[depth].returns_to = (read_register(core, callee) & 0x3FFFFFFF) | (pc & 0xC0000000);
    frames[depth++].sp = sp;
    uint32_t function = read_register(core, callee + 2);
    /* A built-in that is given a generator, as `send` and `next` are, runs that generator's code. */
    if (function < RAM_START && read_register(core, callee + 3)) {
        uint32_t argument = read_word(read_register(core, callee + 5));
        if (read_word(argument) == generator_type) function = read_word(argument + 8);
    }
    note(function);
}

static void on_block(unsigned core, void *address)
{
    if (event_count >= room) return;
    uint32_t pc = (uintptr_t)address, sp = read_register(core, SP);
    *(was_own ? &own : &elsewhere) += executed - counted;
    counted = executed;

    int is_entry = 0;
    for (int index = 0; index < entry_count; index++) is_entry |= pc == entries[index];
    /* Each task has its own thread pointer. An interrupt keeps that, but has another stack. */
    if (is_entry && !stack_top) {
        task = read_register(core, THREADPTR);
        stack_top = sp + STACK_BYTES / 4;
    }
    was_own = stack_top - sp < STACK_BYTES && read_register(core, THREADPTR) == task;
    if (!was_own) return;
    if (is_entry) {
        enter(core, pc, sp);
        return;
    }
    for (uint32_t level = depth; level && frames[level - 1].sp <= sp; level--) {
        if (frames[level - 1].returns_to == pc && frames[level - 1].sp == sp) {
            depth = level - 1;
            note(0);
            return;
        }
    }
}

static void on_translation(uint64_t id, void *block)
{
    void *address = (void *)(uintptr_t)qemu_plugin_tb_vaddr(block);
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_block, 0, address);
    for (size_t index = 0; index < qemu_plugin_tb_n_insns(block); index++) {
        void *instruction = qemu_plugin_tb_get_insn(block, index);
        qemu_plugin_register_vcpu_insn_exec_inline(instruction, 0, &executed, 1);
    }
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv)
{
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    return 0;
}

void start_trace(const uint32_t *addresses, int count, uint32_t generator, Event *buffer, int bytes)
{
    generator_type = generator;
    for (entry_count = 0; entry_count < count && entry_count < MOST_ENTRIES; entry_count++)
        entries[entry_count] = addresses[entry_count];
    counted = executed;
    stack_top = own = elsewhere = depth = event_count = 0;
    events = buffer;
    room = bytes / sizeof(Event);
}

/* Returns how many bytes of the buffer hold events. */
int stop_trace(void)
{
    room = 0;
    return event_count * sizeof(Event);
}
