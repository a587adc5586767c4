//! The words that plausible values are made of.

pub const GIVEN_NAMES: &[&str] = &[
    "Ada", "Amir", "Anna", "Arjun", "Bea", "Boris", "Carla", "Chen", "Dara", "David", "Elena", "Emeka", "Farah",
    "Felix", "Grace", "Hana", "Hugo", "Ines", "Ivan", "Jonas", "Julia", "Kenji", "Lars", "Leila", "Lucas", "Maya",
    "Mei", "Nadia", "Noah", "Olga", "Omar", "Paula", "Priya", "Rosa", "Sam", "Sofia", "Tariq", "Vera", "Yara", "Zoe",
];

pub const FAMILY_NAMES: &[&str] = &[
    "Abbott", "Adeyemi", "Baker", "Berg", "Castro", "Cohen", "Costa", "Dubois", "Evans", "Fischer", "Garcia",
    "Haddad", "Hansen", "Ito", "Jensen", "Khan", "Kim", "Kowalski", "Larsen", "Lopez", "Marino", "Meyer", "Murphy",
    "Nguyen", "Novak", "Okafor", "Park", "Patel", "Petrov", "Quinn", "Rossi", "Santos", "Sato", "Silva", "Singh",
    "Taylor", "Varga", "Wang", "Weber", "Young",
];

pub const CITIES: &[&str] = &[
    "Accra", "Adelaide", "Bergen", "Bologna", "Boston", "Cairo", "Cork", "Denver", "Gdansk", "Ghent", "Graz", "Hanoi",
    "Kyoto", "Lagos", "Leeds", "Lima", "Lyon", "Nairobi", "Ottawa", "Porto", "Pune", "Quito", "Recife", "Seville",
];

pub const COUNTRIES: &[&str] = &[
    "Australia", "Austria", "Belgium", "Brazil", "Canada", "Chile", "Egypt", "France", "Germany", "Ghana", "India",
    "Ireland", "Italy", "Japan", "Kenya", "Norway", "Peru", "Poland", "Portugal", "Spain", "Sweden", "Vietnam",
];

pub const REGIONS: &[&str] = &[
    "Alberta", "Andalusia", "Bavaria", "Brittany", "Flanders", "Hokkaido", "Kerala", "Munster", "Ontario", "Oregon",
    "Queensland", "Silesia", "Tuscany", "Tyrol", "Victoria", "Yorkshire",
];

pub const NOUNS: &[&str] = &[
    "anchor", "archive", "atlas", "basket", "beacon", "bridge", "cabin", "canal", "candle", "canvas", "castle",
    "cedar", "circuit", "clock", "compass", "engine", "falcon", "field", "forest", "garden", "glacier", "harbor",
    "island", "journal", "kettle", "ladder", "lantern", "ledger", "maple", "market", "meadow", "mirror", "orchard",
    "parcel", "pebble", "planet", "prism", "quarry", "ribbon", "river", "saddle", "signal", "station", "summit",
    "table", "timber", "tower", "valley", "violin", "willow",
];

pub const ADJECTIVES: &[&str] = &[
    "amber", "ancient", "brief", "bright", "calm", "careful", "central", "clear", "distant", "early", "eastern",
    "gentle", "golden", "green", "hidden", "large", "little", "modern", "narrow", "northern", "open", "plain",
    "quiet", "rapid", "round", "silver", "simple", "steady", "warm", "wide",
];

pub const VERBS: &[&str] = &[
    "borders", "carries", "covers", "crosses", "faces", "follows", "guards", "holds", "joins", "marks", "meets",
    "needs", "passes", "reaches", "replaces", "supports",
];

pub const STREET_KINDS: &[&str] = &["Street", "Road", "Avenue", "Lane", "Way"];
pub const COMPANY_KINDS: &[&str] = &["Ltd", "Inc", "Group", "Works", "Trading"];
/// Reserved for examples by RFC 2606.
pub const HOSTS: &[&str] = &["example.com", "example.org", "example.net"];
pub const COUNTRY_CODES: &[&str] = &["AU", "BR", "CA", "DE", "ES", "FR", "GB", "IN", "IT", "JP", "NO", "US"];
pub const LANGUAGES: &[&str] = &["en", "en-GB", "en-US", "de", "es", "fr", "it", "ja", "nl", "pt-BR", "sv", "zh"];
pub const CURRENCIES: &[&str] = &["AUD", "CAD", "CHF", "EUR", "GBP", "INR", "JPY", "SEK", "USD"];
pub const COLORS: &[&str] = &["black", "blue", "gray", "green", "navy", "olive", "purple", "red", "teal", "white"];
pub const GENDERS: &[&str] = &["female", "male", "other"];
pub const STATUSES: &[&str] = &["active", "approved", "closed", "draft", "open", "pending"];
pub const EXTENSIONS: &[&str] = &["csv", "html", "pdf", "png", "txt", "xml"];
pub const MEDIA_TYPES: &[&str] = &["application/pdf", "application/xml", "image/png", "text/html", "text/plain"];
pub const CHARSETS: &[&str] = &["UTF-8", "UTF-16", "ISO-8859-1", "US-ASCII"];
