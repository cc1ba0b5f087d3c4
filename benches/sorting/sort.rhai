fn random_text(size) {
    let text = "";
    for i in 0..size { text += "0123456789abcdef"[random(16)]; }
    text
}

fn swap(i, j) {
    let held = this[i];
    this[i] = this[j];
    this[j] = held;
}

fn split_around_middle(low, high) {
    let middle = (low + high) / 2;
    let pivot = this[middle];
    let free = low;
    this.swap(middle, high);
    for i in low..high {
        if this[i] < pivot { this.swap(i, free); free += 1; }
    }
    this.swap(free, high);
    free
}

fn quicksort(low, high) {
    if low < high {
        let pivot = this.split_around_middle(low, high);
        this.quicksort(low, pivot - 1);
        this.quicksort(pivot + 1, high);
    }
}

fn sorted(n) {
    let items = [];
    for i in 0..n { items.push(item(random_text(8 + random(16)))); }
    items.quicksort(0, n - 1);
    items
}
